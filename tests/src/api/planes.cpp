// Bit planes: random stacks against a plain model, and a real capture against OpenCV.
#include "dice.hpp"

#include <fstream>
#include <iterator>
#include <memory>

namespace {

SUITE_ON_EACH_BACKEND(Planes);

using Coordinates = std::vector<std::uint16_t>;

// Half of the pairs differ by 0, or by the least contrast or one more or less.
template <class Pixel>
std::vector<Pixel> near(const std::vector<Pixel> &image, std::uint32_t contrast, Dice &dice) {
  std::vector<Pixel> reference(image.size());
  for (std::size_t i = 0; i < image.size(); ++i) {
    const std::uint64_t step = dice.of<std::uint64_t>(
        {0, contrast - 1, contrast + 1, contrast, contrast, dice.any(), dice.any(), dice.any()});
    reference[i] = static_cast<Pixel>(dice.one_in(2) ? image[i] + step : image[i] - step);
  }
  return reference;
}

template <class Pixel>
void expect_as_the_model(Random &random, std::uint32_t bits, std::size_t pixels) {
  Dice dice(random);
  const std::uint32_t codes = 1U << bits;
  const simdgray::planes format{
      .checked_bits = dice.of({0U, 1U, dice.up_to(bits + 1)}),
      .min_contrast = dice.of({0U, 1U, 5U, dice.up_to(300), dice.of({255U, 256U, 65535U, 65536U})}),
      .offset = dice.of({0U, 0U, dice.up_to(codes), dice.of({65535U, 65536U, UINT32_MAX})}),
      .size = dice.of({0U, 1 + dice.up_to(codes), 1 + dice.up_to(codes), UINT32_MAX})};
  std::vector<std::unique_ptr<Guarded>> memory;
  const auto place = [&](const std::vector<Pixel> &image) -> const Pixel * {
    memory.push_back(std::make_unique<Guarded>(pixels * sizeof(Pixel) + 1));
    return memory.back()->place<Pixel>(bytes_of(image),
                                       dice.one_in(4) ? Guarded::Edge::low : Guarded::Edge::high,
                                       dice.of({0U, 0U, 1U}));
  };
  std::vector<const Pixel *> images;
  std::vector<const Pixel *> references;
  std::vector<std::uint64_t> code(pixels);
  Bytes expected_valid(pixels, 1);
  for (std::uint32_t k = 0; k < bits; ++k) {
    const std::vector<Pixel> image = random_values<Pixel>(random, pixels);
    const std::vector<Pixel> reference = near(image, format.min_contrast, dice);
    for (std::size_t i = 0; i < pixels; ++i) {
      code[i] = 2 * code[i] + (image[i] > reference[i] ? 1 : 0);
      const bool checked = format.checked_bits == 0 || k < format.checked_bits;
      if (checked && std::abs(std::int64_t{image[i]} - reference[i]) < format.min_contrast) {
        expected_valid[i] = 0;
      }
    }
    images.push_back(place(image));
    references.push_back(place(reference));
  }
  Coordinates expected(pixels);
  for (std::size_t i = 0; i < pixels; ++i) {
    const std::int64_t coordinate =
        static_cast<std::int64_t>(reference::decode(code[i])) - format.offset;
    expected[i] = static_cast<std::uint16_t>(coordinate);
    if (coordinate < 0 || coordinate >= (format.size != 0 ? format.size : codes)) {
      expected_valid[i] = 0;
    }
  }

  Guarded coordinates(2 * pixels);
  Guarded valid(pixels);
  const bool with_valid = !dice.one_in(5);
  const std::span out(coordinates.place<std::uint16_t>(Bytes(2 * pixels), Guarded::Edge::high),
                      pixels);
  const std::span flags(valid.place(Bytes(pixels, 7), Guarded::Edge::high),
                        with_valid ? pixels : 0);
  SCOPED_TRACE(std::to_string(bits) + " images of " + std::to_string(pixels) + " pixels of " +
               std::to_string(sizeof(Pixel)));
  ASSERT_EQ(simdgray::decode_planes(format, images, references, out, flags), SIMDGRAY_OK);
  EXPECT_TRUE(coordinates.holds(bytes_of(expected)));
  EXPECT_TRUE(valid.holds(with_valid ? expected_valid : Bytes(pixels, 7)));
}

TEST_P(Planes, StacksOfEveryDepthAndLength) {
  for (std::size_t pixels = 0; pixels < 272 && !HasFailure(); ++pixels) {
    expect_as_the_model<std::uint8_t>(random, 1 + pixels * 7 % 16, pixels);
    expect_as_the_model<std::uint16_t>(random, 1 + pixels * 5 % 16, pixels);
  }
  for (const unsigned pixels : {8191U, 16384U, 16385U, 33000U}) { // around the ends of tiles
    expect_as_the_model<std::uint8_t>(random, 9 + pixels % 3, pixels);
    expect_as_the_model<std::uint16_t>(random, 3, pixels);
  }
}

TEST_P(Planes, LargeOnThreads) {
  simdgray_set_threads(3);
  expect_as_the_model<std::uint8_t>(random, 10, 330'001);
  expect_as_the_model<std::uint16_t>(random, 16, 100'003);
}

TEST_P(Planes, CaptureAsOpenCvDecodesIt) {
  const auto contents = [](const std::string &name) {
    std::ifstream file(SIMDGRAY_TEST_DATA "/light/" + name, std::ios::binary);
    return Bytes(std::istreambuf_iterator<char>(file), {});
  };
  const Bytes frames = contents("frames.bin");
  const Bytes answers = contents("expected.bin");
  if (frames.empty() || answers.empty()) {
    skip_for_lack_of(SIMDGRAY_TEST_DATA "/light");
    return;
  }
  constexpr std::size_t pixels = std::size_t{96} * 127;
  Coordinates axes[2] = {Coordinates(pixels), Coordinates(pixels)};
  Bytes valid[2] = {Bytes(pixels), Bytes(pixels)};
  for (std::size_t axis = 0; axis < 2; ++axis) {
    std::vector<const std::uint8_t *> images;
    std::vector<const std::uint8_t *> inverses;
    for (std::size_t k = 0; k < 10; ++k) {
      images.push_back(&frames[(20 * axis + 2 * k) * pixels]);
      inverses.push_back(images.back() + pixels);
    }
    ASSERT_EQ(simdgray::decode_planes({.min_contrast = 5, .size = axis == 0 ? 1024U : 768U}, images,
                                      inverses, axes[axis], valid[axis]),
              SIMDGRAY_OK);
  }
  for (std::size_t i = 0; i < pixels; ++i) {
    const auto answer = [&](std::size_t k) {
      return answers[6 * i + 2 * k] + 256 * answers[6 * i + 2 * k + 1];
    };
    ASSERT_EQ((std::vector<int>{axes[0][i], axes[1][i], valid[0][i] & valid[1][i]}),
              (std::vector<int>{answer(0), answer(1), answer(2)}))
        << i;
  }
}

TEST(Arguments, BadPlanesAreRefusedUntouched) {
  Coordinates buffer(8, 9);
  const std::uint16_t *const image = buffer.data();
  std::uint16_t *const out = buffer.data() + 4;
  const auto decode = [&](simdgray_planes format, const std::uint16_t *reference, std::uint16_t *to,
                          void *valid = nullptr) {
    return simdgray_decode_planes_u16(&format, &image, &reference, 2, to,
                                      static_cast<std::uint8_t *>(valid));
  };
  constexpr simdgray_planes one{sizeof one, 1, 0, 0, 0, 0};
  EXPECT_EQ(decode({0, 1, 0, 0, 0, 0}, image, out), SIMDGRAY_ERROR_LAYOUT);
  EXPECT_EQ(decode({sizeof one, 0, 0, 0, 0, 0}, image, out), SIMDGRAY_ERROR_LAYOUT);
  EXPECT_EQ(decode({sizeof one, 17, 0, 0, 0, 0}, image, out), SIMDGRAY_ERROR_LAYOUT);
  EXPECT_EQ(decode(one, nullptr, out), SIMDGRAY_ERROR_NULL);
  EXPECT_EQ(decode(one, image, nullptr), SIMDGRAY_ERROR_NULL);
  EXPECT_EQ(decode(one, image + 3, out), SIMDGRAY_ERROR_OVERLAP);
  EXPECT_EQ(decode(one, image, out, out + 1), SIMDGRAY_ERROR_OVERLAP);
  EXPECT_EQ(decode(one, image, out, buffer.data()), SIMDGRAY_ERROR_OVERLAP);
  EXPECT_EQ(
      simdgray::decode_planes({}, std::vector{image}, std::vector{image, image}, std::span(out, 2)),
      SIMDGRAY_ERROR_SIZE);
  EXPECT_EQ(buffer, Coordinates(8, 9));
}

} // namespace
