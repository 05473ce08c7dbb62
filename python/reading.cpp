// Reading by a schema: a whole capture, datagrams, or a live stream.
#include "containers.hpp"
#include "table.hpp"
#include "text_encoding.hpp"

#include <nanobind/stl/string_view.h>

#include <mutex>

namespace simdgray::python {
namespace {

using namespace nb::literals;

// A reader at the start of a stream.
struct Stream {
  explicit Stream(std::string_view schema) : planned(schema) { planned->made.reset(); }

  [[nodiscard]] Records records_of(nb::handle buffer) const {
    return {buffer, planned->format.record_bits,
            (planned->format.flags & SIMDGRAY_BIG_ENDIAN) != 0};
  }

  Lease<reader> planned;
};

// The table's rows, unless some are flagged or `cut` says what was cut short. So many came before
// them.
nb::object result_of(Table &table, std::size_t rows_before = 0, nb::handle cut = {}) {
  Flagged flagged = table.flagged();
  flagged.first += rows_before;
  const bool is_flagged = flagged.count != 0 && !table.keeps_faults();
  nb::object result = table.take();
  if (cut.is_valid()) {
    raise_fault(is_flagged ? nb::str("{}, and {}").format(cut, describe(flagged))
                           : nb::str("{}; this error's result has the rows").format(cut),
                result);
  }
  if (is_flagged) {
    raise_fault(describe(flagged), result);
  }
  return result;
}

// Bytes that are skipped at the ends of the stream leave no gap between rows, so they are no fault.
void account_for_skipped(const reader &packets, std::uint64_t skipped, const char *unit,
                         std::uint64_t first) {
  const simdgray_stream stream = packets.describe();
  if (skipped == 0 || stream.gaps != 0) {
    return;
  }
  const nb::str what =
      nb::str("skipped {} bytes at which no frame or record begins, the first at {} {}")
          .format(skipped, unit, first);
  if (stream.records == 0) {
    raise(PyExc_ValueError, "found no record, and %U; is the schema that of this stream?",
          what.ptr());
  }
  if ((stream.flags & SIMDGRAY_ALLOWS_GAPS) == 0) {
    helper("warn")(what);
  }
}

// Null if the stream is whole.
nb::object describe_cut(const reader &packets) {
  const simdgray_stream stream = packets.describe();
  if (stream.cut_bytes == 0) {
    return {};
  }
  if (stream.cut == SIMDGRAY_CUT_RECORD) {
    return nb::str("partial {} at offset {}: the data ends after {} of its bits")
        .format((stream.flags & SIMDGRAY_CHANNELS) != 0 ? "scan" : "record", stream.cut_offset,
                packets.pending());
  }
  return nb::str("partial {} at offset {}: the data ends inside {}")
      .format(stream.cut == SIMDGRAY_CUT_HEADER ? "header" : "frame", stream.cut_offset,
              stream.cut == SIMDGRAY_CUT_LENGTH ? "its stated length" : "it, so it is cut short");
}

// A few bytes in memory may look like text by chance, as many short packets are read.
void refuse_unless_raw(std::string_view start, bool is_file) {
  constexpr std::size_t beyond_chance = 64;
  const char *const way_round = "; a Reader takes any bytes as they are";
  if (const support::Container *const found = support::find_container(start)) {
    raise(PyExc_ValueError, "this is %s, not a stream of records; %s%s", found->name,
          found->signature == support::npy_signature ? "open it with numpy.load" : found->to_bytes,
          way_round);
  }
  if ((is_file || start.size() >= beyond_chance) && support::looks_like_text(start)) {
    raise(PyExc_ValueError,
          "this looks like text, not like a stream of records; parse its numbers first%s",
          way_round);
  }
}

// A whole capture, which comes in pieces and leaves as one table or as several.
class Capture {
public:
  Capture(std::string_view schema, bool return_faults, bool is_file)
      : stream_(schema), return_faults_(return_faults), is_file_(is_file) {}

  void begin_table(std::size_t expected_bytes) {
    table_.emplace(*stream_.planned, return_faults_, expected_bytes);
  }

  [[nodiscard]] Records records_of(nb::handle buffer) const { return stream_.records_of(buffer); }

  void add(std::string_view bytes) {
    if (!std::exchange(has_begun_, true)) {
      refuse_unless_raw(bytes, is_file_);
    }
    without_gil(bytes.size(), [&] { table_.value().read(bytes); });
  }

  // With the last table, it judges how the stream ended.
  nb::object end_table(bool is_last) {
    const reader &packets = stream_.planned->made;
    if (is_last) {
      const simdgray_stream end = packets.describe();
      account_for_skipped(packets, packets.skipped() + end.untested_bytes, "offset",
                          std::min(end.first_skipped, end.cut_offset));
    }
    Table &table = table_.value();
    return result_of(table, std::exchange(rows_before_, rows_before_ + table.rows()),
                     is_last ? describe_cut(packets) : nb::object());
  }

private:
  Stream stream_;
  bool return_faults_;
  bool is_file_;
  bool has_begun_ = false;
  std::optional<Table> table_;
  std::size_t rows_before_ = 0;
};

nb::object read_buffer(std::string_view schema, nb::handle buffer, bool return_faults) {
  Capture capture(schema, return_faults, false);
  const Records records = capture.records_of(buffer);
  capture.begin_table(records.bytes().size());
  capture.add(records.bytes());
  return capture.end_table(true);
}

// The datagrams are copied together, since they may all come in one buffer, and the library takes
// many in one call.
class DatagramReader {
public:
  DatagramReader(std::string_view schema, bool return_faults, std::size_t expected)
      : stream_(schema), table_(*stream_.planned, return_faults, 0), expected_(expected),
        enough_(std::min(cached_bytes, table_.spare_bytes())) {}

  void add(nb::handle datagram) {
    const Records records = stream_.records_of(datagram);
    joined_.append(records.bytes());
    lengths_.push_back(records.bytes().size());
    if (joined_.size() >= enough_) {
      read_joined();
    }
  }

  nb::object finish() {
    read_joined();
    const reader &packets = stream_.planned->made;
    account_for_skipped(packets, packets.skipped(), "index", first_skipped_.value_or(0));
    return result_of(table_, 0,
                     cut_.count == 0
                         ? nb::object()
                         : nb::str("{} {} cut short, the first at index {}")
                               .format(cut_.count,
                                       cut_.count == 1 ? "datagram was" : "datagrams were",
                                       cut_.first));
  }

private:
  static constexpr std::size_t cached_bytes = 32768;

  void read_joined() {
    table_.expect((offset_ + joined_.size()) / std::max<std::size_t>(count_ + lengths_.size(), 1) *
                  expected_);
    add_faults(cut_,
               without_gil(joined_.size(), [&] { return table_.read_frames(joined_, lengths_); }),
               count_);
    if (const reader &packets = stream_.planned->made; !first_skipped_ && packets.skipped() != 0) {
      std::uint64_t left = packets.describe().first_skipped - offset_;
      const auto holder = std::ranges::find_if(lengths_, [&](std::size_t length) {
        return std::exchange(left, left - length) < length;
      });
      first_skipped_ = count_ + static_cast<std::size_t>(holder - lengths_.begin());
    }
    count_ += lengths_.size();
    offset_ += joined_.size();
    joined_.clear();
    lengths_.clear();
  }

  Stream stream_;
  Table table_;
  std::size_t expected_; // datagrams, or 0 if that is unknown
  std::size_t enough_;
  std::string joined_;
  std::vector<std::size_t> lengths_;
  std::size_t count_ = 0; // of the datagrams before those, and their bytes
  std::uint64_t offset_ = 0;
  faults cut_{};
  std::optional<std::size_t> first_skipped_;
};

nb::object read_datagrams(std::string_view schema, nb::handle datagrams, bool return_faults) {
  DatagramReader packets(schema, return_faults, nb::len_hint(datagrams));
  for (const nb::handle datagram : datagrams) {
    packets.add(datagram);
  }
  return packets.finish();
}

// Threads take turns at it.
class LiveReader {
public:
  explicit LiveReader(std::string_view schema) : stream_(schema) {}

  // The name, the dtype and the channels of each.
  [[nodiscard]] nb::list columns() const {
    nb::list all;
    for (std::size_t i = 0; i < stream_.planned->names.size(); ++i) {
      all.append(nb::make_tuple(
          stream_.planned->names[i],
          checked(PyArray_DescrFromType(type_number_of(stream_.planned->made.type(i)))),
          stream_.planned->channels_of(i)));
    }
    return all;
  }

  nb::object read(nb::handle buffer, bool return_faults) {
    const Records records = stream_.records_of(buffer);
    Table table(*stream_.planned, return_faults, records.bytes().size());
    locked([&](reader & /*packets*/) {
      has_begun = has_begun || !records.bytes().empty();
      without_gil(records.bytes().size(), [&] { table.read(records.bytes()); });
    });
    return result_of(table);
  }

  // Whoever holds the lock may need the GIL to go on, so no thread waits for it with that.
  template <class Work>
  std::invoke_result_t<Work, reader &> locked(Work work) {
    std::unique_lock lock(mutex_, std::try_to_lock);
    if (!lock) {
      const nb::gil_scoped_release released;
      lock.lock();
    }
    return work(stream_.planned->made);
  }

  bool has_begun = false;

private:
  Stream stream_;
  std::mutex mutex_;
};

} // namespace

void add_reading(nb::module_ &module) {
  module.def("read", read_buffer, "schema"_a, "buffer"_a.none(), "return_faults"_a);
  module.def("read_frames", read_datagrams);
  nb::class_<Capture>(module, "Capture")
      .def(nb::init<std::string_view, bool, bool>())
      .def("begin_table", &Capture::begin_table)
      .def("add", [](Capture &self, nb::handle piece) { self.add(self.records_of(piece).bytes()); })
      .def("check_items",
           [](const Capture &self, nb::handle buffer) { std::ignore = self.records_of(buffer); })
      .def("end_table", &Capture::end_table);
  nb::class_<LiveReader>(module, "Reader")
      .def(nb::init<std::string_view>())
      .def("columns", &LiveReader::columns)
      .def("read", &LiveReader::read, "buffer"_a.none(), "return_faults"_a)
      .def("has_begun",
           [](LiveReader &self) { return self.locked([&](reader &) { return self.has_begun; }); })
      .def(
          "pending",
          [](LiveReader &self) { return self.locked([](reader &each) { return each.pending(); }); })
      .def(
          "skipped",
          [](LiveReader &self) { return self.locked([](reader &each) { return each.skipped(); }); })
      .def("end_frame",
           [](LiveReader &self) {
             return self.locked([](reader &each) { return each.end_frame(); });
           })
      .def("reset", [](LiveReader &self) {
        self.locked([&](reader &each) {
          each.reset();
          self.has_begun = false;
        });
      });
}

} // namespace simdgray::python
