// Plans a schema: finds its fields in records of any size, drops records, and joins split fields.
#pragma once

#include "planner.hpp"
#include "schema.hpp"

namespace simdgray::api {

// Where a plan keeps its parts. With no room for steps and tables, they are only counted.
struct PlanRoom {
  std::span<Step> steps;
  std::span<Byte> tables;
  Coding *codings; // one for each column
};

class SchemaPlanner : public Planner {
public:
  SchemaPlanner(const Schema &schema, const PlanRoom &room);

  [[nodiscard]] std::size_t table_bytes() const { return table_bytes_; }

private:
  // Bits of the record that lie side by side.
  struct Run {
    unsigned low;
    unsigned width;
  };
  struct Word {
    Run bits;
    Field field;
  };
  using Bits = std::span<const std::uint16_t>;

  void keep();
  [[nodiscard]] bool only_word_is_that_of(Run run) const;
  void compare(const Statement &statement, MarkRow &total);
  void column(const Statement &statement, std::size_t number);
  void index();

  [[nodiscard]] bool packed() const { return schema_.record_bits % 8 != 0; }
  [[nodiscard]] bool wide() const { return schema_.record_bits > 8 * kernels::widest_gathered; }
  [[nodiscard]] Run first_run(Bits bits) const;
  [[nodiscard]] unsigned count_runs(Bits bits) const;
  [[nodiscard]] Run word_around(Run run) const;
  Field locate(Run run, const Statement *condition = nullptr);
  Field fetch(Run word, Use use);
  [[nodiscard]] unsigned unpacked_lane(Run word) const;
  Field unpack(Run word, bool gray, Place out);
  Field compact(const Field &field, Place out, bool sifts = false);

  Field assemble(Bits bits, bool decoded);
  void look_up(Bits bits, bool decoded, Place out);
  const Byte *make_tables(const std::uint16_t (&entries)[16], unsigned nibbles);

  const Schema &schema_;
  PlanRoom parts_;
  std::size_t table_bytes_ = 0;
  Place records_ = Place::records; // or their mirror image
  MarkRow kept_ = 0;               // until the rows are counted, it marks the others
  bool sifted_ = false;            // fields are wanted of the kept records only
  Word words_[most_words] = {};
  unsigned words_made_ = 0;
  unsigned steps_of_last_look_up_ = 0;
};

} // namespace simdgray::api
