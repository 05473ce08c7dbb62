// Cuts raw input into whole items, and refuses text and containers where raw was only assumed.
#include "raw.hpp"

#include "containers.hpp"
#include "io/npy.hpp"
#include "text_encoding.hpp"

namespace simdgray::cli {
namespace {

constexpr std::uint64_t no_line = BadInput::no_line;

std::string way_out(const support::Container &container, std::string_view bytes,
                    const RawStart &start) {
  if (container.signature == support::npy_signature) {
    const std::uint64_t size = npy_header_size(bytes);
    return start.has_options ? fmt::format("--skip {} {}", size, container.to_bytes)
                             : fmt::format("tail -c +{} {}", size + 1, container.to_bytes);
  }
  return fmt::format("{}{}", container.to_bytes,
                     container.name == support::pcap_name ? start.for_hex_lines : "");
}

bool share_a_bit(const char *bytes, std::string_view mask) {
  char any = 0;
  for (std::size_t i = 0; i < mask.size(); ++i) {
    any = static_cast<char>(any | (bytes[i] & mask[i]));
  }
  return any != 0;
}

} // namespace

std::string read_up_to(ByteSource &input, std::size_t size) {
  std::string bytes;
  for (std::size_t count = 1; count != 0 && bytes.size() < size;) {
    const std::size_t held = bytes.size();
    bytes.resize(std::min(size, held + chunk_bytes));
    count = input.read(std::span(bytes).subspan(held));
    bytes.resize(held + count);
  }
  return bytes;
}

void skip_header(const RawStart &start, ByteSource &input) {
  const std::uint64_t size = start.skip.value_or(0);
  for (std::uint64_t done = 0; done < size;) {
    const auto wanted = static_cast<std::size_t>(std::min<std::uint64_t>(size - done, chunk_bytes));
    const std::size_t count = read_up_to(input, wanted).size();
    done += count;
    if (count < wanted) {
      throw BadInput(no_line, "ends at offset {}, inside the header that --skip gives", done);
    }
  }
}

void refuse_unless_raw(const RawStart &start, std::string_view first_bytes) {
  if (!start.is_assumed) {
    return;
  }
  if (const auto *const container = start.skip ? nullptr : support::find_container(first_bytes)) {
    throw BadInput(no_line, "this is {}; {}{}", container->name,
                   way_out(*container, first_bytes, start),
                   start.has_options ? "; --from raw reads it as it is" : "");
  }
  if (support::looks_like_text(first_bytes)) {
    throw BadInput(1, "this looks like text, but raw was assumed; {}{}", start.for_text,
                   start.has_options ? ", or --from raw if it is raw" : "");
  }
}

// The forbidden bits are repeated for many items, so that vectors can test those at once.
RawSource::RawSource(ByteSource &input, const RawStart &start, Items items)
    : input_(input), start_(start), items_(std::move(items)) {
  for (constexpr std::size_t enough = 2048;
       !items_.forbidden.empty() && items_.forbidden.size() < enough;) {
    items_.forbidden += items_.forbidden;
  }
}

std::uint64_t RawSource::offset_of(std::uint64_t item) const {
  return start_.skip.value_or(0) + item * items_.size;
}

std::size_t RawSource::count_allowed(const char *items, std::size_t count) const {
  const std::string_view mask = items_.forbidden;
  const std::size_t size = items_.size;
  std::size_t allowed = mask.empty() ? count : 0;
  for (const std::size_t step : {mask.size() / size, std::size_t{1}}) {
    while (allowed < count && step <= count - allowed &&
           !share_a_bit(items + allowed * size, mask.substr(0, step * size))) {
      allowed += step;
    }
  }
  return allowed;
}

void RawSource::take_next_chunk(Batch &batch) {
  const bool is_first = !chunks_;
  if (is_first) {
    skip_header(start_, input_);
    chunks_.emplace(input_, items_.size);
  }
  rest_ = chunks_->next();
  if (is_first) {
    refuse_unless_raw(start_, {rest_.bytes.data(), rest_.bytes.size()});
  }
  batch.is_last = rest_.items == 0;
  if (const std::size_t held = rest_.bytes.size(); batch.is_last && held != 0) {
    if (held < items_.shortest_last) {
      throw BadInput(no_line, "ends inside the record at offset {}, after {} of its {} bytes",
                     offset_of(done_), held, items_.size);
    }
    rest_ = {{rest_.bytes.data(), items_.size}, 1};
    std::ranges::fill(rest_.bytes.subspan(held), 0);
  }
}

void RawSource::fill(Batch &batch) {
  if (rest_.items == 0) {
    take_next_chunk(batch);
  }
  const std::size_t count = std::min(rest_.items, items_.most_in_batch);
  const std::size_t allowed = count_allowed(rest_.bytes.data(), count);
  batch.series = {
      {.columns = {{.data = rest_.bytes.data(), .size = items_.size}}, .rows = allowed}};
  rest_ = {rest_.bytes.subspan(count * items_.size), rest_.items - count};
  done_ += allowed;
  if (allowed != count) {
    batch.error = std::make_exception_ptr(BadInput(no_line, "record {} (offset {}) {}", done_,
                                                   offset_of(done_), items_.why_forbidden));
  }
}

} // namespace simdgray::cli
