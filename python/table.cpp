// Reads in pieces, so that the memory follows the rows that are kept.
#include "table.hpp"

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace simdgray::python {
namespace {

constexpr std::size_t least_spare_bytes = std::size_t{4} << 20;
constexpr std::size_t spare_for_thread = std::size_t{32} << 20; // a shorter piece starts none

// As NumPy does for its own arrays. Faulting in small pages takes longer than the reading does.
void ask_for_huge_pages([[maybe_unused]] char *memory, [[maybe_unused]] std::size_t size) {
#ifdef MADV_HUGEPAGE
  if (constexpr std::size_t least = std::size_t{2} << 20; size >= least) {
    // With its first page too, or the system could no longer move the mapping as a whole.
    const std::size_t into_page =
        reinterpret_cast<std::uintptr_t>(memory) % static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    madvise(memory - into_page, into_page + size, MADV_HUGEPAGE);
  }
#endif
}

} // namespace

void Table::Storage::resize(std::size_t size) {
  if (size == bytes && memory) {
    return;
  }
  auto *const moved =
      static_cast<char *>(std::realloc(memory.get(), std::max<std::size_t>(size, 1)));
  if (moved == nullptr) {
    throw std::bad_alloc();
  }
  std::ignore = memory.release();
  memory.reset(moved);
  if (size > std::exchange(bytes, size)) {
    ask_for_huge_pages(moved, size);
  }
}

Table::Table(Planned<reader> &planned, bool keeps_faults, std::size_t expected_bytes)
    : planned_(planned), keeps_faults_(keeps_faults), expected_bytes_(expected_bytes),
      columns_(planned.names.size()), outputs_(columns_.size()),
      flagged_{.channels = planned.channels()} {
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    row_bytes_ += size_of(planned.made.type(i));
  }
}

std::size_t Table::bytes_of(std::size_t column, std::size_t rows) const {
  return planned_.made.values(column, rows) * size_of(planned_.made.type(column));
}

// Growing may copy the columns, so a fair sample of the input is taken to tell of all.
bool Table::is_sampling() const {
  constexpr std::size_t fair_share = 32;
  return expected_bytes_ != 0 && bytes_read_ <= expected_bytes_ / fair_share;
}

// The sample is read in short pieces even with threads, so that there is little to copy.
std::size_t Table::spare_bytes() const {
  const std::size_t threads = is_sampling() ? 1 : simdgray_threads();
  const std::size_t rows = (least_spare_bytes + spare_for_thread * (threads - 1)) / row_bytes_;
  return std::max<std::size_t>(rows * planned_.format.record_bits / 8, 1);
}

std::size_t Table::rows_to_come() const {
  if (bytes_read_ < expected_bytes_ && !is_sampling()) {
    const double left =
        static_cast<double>(expected_bytes_ - bytes_read_) / static_cast<double>(bytes_read_);
    return static_cast<std::size_t>(static_cast<double>(rows_) * left) + rows_ / 8;
  }
  return rows_ / 2;
}

// read(capacity, rows, faults) calls the library.
void Table::add(std::size_t bytes, std::size_t most_rows, auto read) {
  if (rows_ + most_rows > room_) {
    const std::size_t channels = planned_.made.channels();
    const std::size_t room =
        (rows_ + most_rows + rows_to_come() + channels - 1) / channels * channels;
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      columns_[i].resize(bytes_of(i, room));
    }
    room_ = room;
  }
  const std::size_t first_fault = keeps_faults_ ? rows_ : 0;
  const bool needs_kinds = keeps_faults_ || flagged_.count == 0;
  if (needs_kinds) {
    faults_.resize(std::max(faults_.bytes, keeps_faults_ ? room_ : most_rows));
  }
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    outputs_[i] = columns_[i].memory.get() + bytes_of(i, rows_);
  }
  std::size_t added = 0;
  faults found{0, 0,
               needs_kinds ? reinterpret_cast<std::uint8_t *>(faults_.memory.get()) + first_fault
                           : nullptr};
  if (const status result = read(most_rows, &added, &found); result < 0) {
    throw std::runtime_error(simdgray_status_message(result));
  }
  if (flagged_.count == 0 && found.count != 0) {
    flagged_.first = rows_ + found.first;
    flagged_.kinds = found.each[found.first];
  }
  flagged_.count += found.count;
  rows_ += added;
  bytes_read_ += bytes;
}

void Table::read(std::string_view bytes) {
  for (std::string_view piece; !bytes.empty(); bytes.remove_prefix(piece.size())) {
    // Threads gain more on a long piece, so it may fill most of the room that there is.
    piece =
        bytes.substr(0, std::max(spare_bytes(), (room_ - rows_) / 9 * planned_.format.record_bits));
    add(piece.size(), planned_.made.capacity(piece.size()), [&](auto... rest) {
      return simdgray_read(planned_.made.get(), piece.data(), piece.size(), outputs_.data(),
                           rest...);
    });
  }
}

faults Table::read_frames(std::string_view bytes, std::span<const std::size_t> lengths) {
  faults cut{};
  add(bytes.size(), 8 * bytes.size() / planned_.format.record_bits, [&](auto... rest) {
    return simdgray_read_frames(planned_.made.get(), bytes.data(), lengths.data(), lengths.size(),
                                outputs_.data(), rest..., &cut);
  });
  return cut;
}

nb::object Table::take() {
  const auto scans = static_cast<npy_intp>(rows_ / planned_.made.channels());
  const auto array_of = [&](Storage &storage, std::size_t channels, simdgray_type type) {
    const npy_intp shape[] = {scans, static_cast<npy_intp>(channels)};
    storage.resize(static_cast<std::size_t>(scans) * std::max<std::size_t>(channels, 1) *
                   size_of(type));
    return NdArray::owning(storage.memory.release(), {shape, channels != 0 ? 2U : 1U},
                           type_number_of(type))
        .object();
  };
  nb::dict columns;
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    columns[planned_.names[i]] =
        array_of(columns_[i], planned_.channels_of(i), planned_.made.type(i));
  }
  if (keeps_faults_) {
    return nb::make_tuple(columns, array_of(faults_, planned_.channels(), SIMDGRAY_U8));
  }
  return columns;
}

} // namespace simdgray::python
