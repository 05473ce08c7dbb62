// A seeded schema as text and as the model knows it, and streams that suit it.
#pragma once

#include "schema_model.hpp"

#include <set>

// One for threads has no `from`, which keeps a call on one, and one for writing nothing that a
// writer refuses, unless its tests contradict each other.
enum class Purpose : std::uint8_t { reading, threads, writing };

class RandomSchema : public model::Schema {
  using BitList = model::BitList;
  using Condition = model::Condition;
  using Framed = model::Framed;

public:
  RandomSchema(Dice &dice, Purpose purpose)
      : dice_(dice), may_recall_(purpose != Purpose::threads),
        for_writing_(purpose == Purpose::writing) {
    bits = dice.of({8U, 16U, 32U, 64U, 64U, 8 + 8 * dice.up_to(7), 8 + 8 * dice.up_to(15),
                    1 + dice.up_to(15), 1 + dice.up_to(130), 8 * (17 + dice.up_to(20)),
                    129 + dice.up_to(200)});
    // The plan that writes a long packed record takes the verifier seconds.
    const unsigned longest_packed = for_writing_ ? 2000 : 8 * 4096;
    bits =
        dice.one_in(40)
            ? dice.of({8 * 4096U, 8 * (1 + dice.up_to(4095)), 1 + dice.up_to(longest_packed - 1)})
            : bits;
    big_endian = dice.one_in(2);
    reversed = dice.one_in(5);
    std::vector<std::string> others{"record " + std::to_string(bits) + " bits" +
                                    (big_endian ? " big-endian" : "") +
                                    (reversed ? " reversed-bits" : "")};
    if (dice.one_in(4)) {
      channels = 1 + dice.up_to(dice.of({3U, 9U, 20U, bits < 100 && dice.one_in(5) ? 3000U : 70U}));
      others.push_back("channels " + std::to_string(channels));
    }
    if (for_writing_ ? dice.one_in(3) : !dice.one_in(channels != 0 ? 4 : 2)) {
      others.push_back("frame " + add_frame());
    }
    const bool has_frame_bits = header != 0 || may_read_trailer_;
    const bool can_keep = channels == 0 || has_frame_bits;
    const bool can_sync = can_keep && (framed == Framed::no ? bits % 8 == 0 : has_frame_bits);
    for (int n = dice.of({0, 0, 0, 1, 1, 2}); n != 0; --n) {
      others.push_back(add_crc_of_bytes(can_sync && dice.one_in(2)));
    }
    allows_gaps = dice.one_in(8);
    if (allows_gaps) {
      others.emplace_back("allow gaps");
    }
    for (int n = can_sync ? dice.of({0, 0, 1, 2}) : 0; n != 0; --n) {
      others.push_back("sync " + add_condition(syncs, random_list(framed == Framed::no ? 0 : 1)));
    }
    // A field on its own is planned in ways of its own.
    const bool is_bare = dice.one_in(4);
    for (int n = is_bare || !can_keep ? 0 : dice.of({0, 0, 1, 1, 1, 2, 3}); n != 0; --n) {
      others.push_back("keep " + add_condition(keeps, random_list(channels != 0 ? 1 : 5)));
    }
    for (int n = is_bare ? 0 : dice.of({0, 0, 0, 1, 2}); n != 0; --n) {
      others.push_back("check " + add_condition(checks, random_list()));
    }
    for (int n = is_bare ? 0 : dice.of({0, 0, 0, 0, 1, 2}); n != 0; --n) {
      const bool odd = dice.one_in(2);
      checks.push_back({random_list(), odd ? model::odd : model::even, 0});
      others.push_back((odd ? "parity odd " : "parity even ") + checks.back().list.text);
    }
    if (!is_bare && dice.one_in(6)) {
      others.push_back(add_crc());
    }
    if (purpose == Purpose::reading && channels == 0 && dice.one_in(5)) {
      text += add_whole_time();
    }
    for (int n = is_bare ? 1 : dice.one_in(30) ? 40 : dice.of({1, 1, 2, 4, 6, 9}); n != 0; --n) {
      text += add_column(n > 1 && !for_writing_) + "\n";
    }
    const auto has_trailer_bit = [](const std::string &statement) {
      const auto is_mark = [](char c, char next) { return c == 't' && next >= '0' && next <= '9'; };
      return std::ranges::adjacent_find(statement, is_mark) != statement.end();
    };
    reads_trailer = has_trailer_bit(text) || std::ranges::any_of(others, has_trailer_bit);
    // Only `sync` lets a length state more than a frame with trailer bits may have.
    if (reads_trailer && syncs.empty() && length.bits.size() > 12) {
      others.push_back("sync " + add_condition(syncs, random_list(1)));
    }
    for (const std::string &statement : others) {
      text = dice.one_in(2) ? text + statement + "\n" : statement + ";" + text;
    }
  }

  // Frames, or records, that are mostly in sync. Now and then a byte is lost, noise comes in, or a
  // bit flips.
  Bytes stream(Random &random, std::size_t records) {
    Bytes whole;
    const std::uint64_t damage_odds = dice_.of({5U, 100U, 100'000U});
    const std::size_t usual = dice_.of({2U, 40U, bits < 1000 ? 900U : 70U});
    while (8 * whole.size() < (records + 3 * channels) * bits || whole.size() < 4 * trailer) {
      Bytes part = next_frame(random, framed == Framed::open ? records + 3 * channels
                                                             : dice_.up_to(usual + 2 * channels));
      if (dice_.one_in(damage_odds)) {
        part.resize(dice_.up_to(part.size() + 9), static_cast<std::uint8_t>(dice_.any()));
      }
      if (!part.empty() && dice_.one_in(damage_odds)) {
        part[dice_.up_to(part.size() - 1)] ^= static_cast<std::uint8_t>(1U << dice_.up_to(7));
      }
      whole.insert(whole.end(), part.begin(), part.end());
    }
    return whole;
  }

  std::string text;

private:
  void set(Bytes &bytes, model::Place place, const BitList &list, std::uint64_t value) const {
    for (auto bit = list.bits.rbegin(); bit != list.bits.rend(); ++bit, value >>= 1) {
      const auto [byte, weight] = find_bit(*this, place, *bit);
      bytes[byte] = static_cast<std::uint8_t>((value & 1) != 0 ? bytes[byte] | weight
                                                               : bytes[byte] & ~weight);
    }
  }

  Bytes next_frame(Random &random, std::size_t records) const {
    Integer payload = ((framed == Framed::no      ? 1
                        : framed == Framed::fixed ? count
                                                  : records) *
                           bits +
                       7) /
                      8;
    const std::uint64_t stated =
        static_cast<std::uint64_t>(std::max<Integer>(payload - plus, 0) / times) %
        (1U << std::min<std::size_t>(20, length.bits.size()));
    payload = framed == Framed::stated ? std::max<Integer>(stated * times + plus, 0) : payload;
    Bytes bytes = random_values(random, header + static_cast<std::size_t>(payload) + trailer);
    const model::Place first{8 * header, 0, 8 * (bytes.size() - trailer)};
    set(bytes, first, length, stated);
    for (const Condition &sync : syncs) {
      const int nudges[] = {0, 1, -1, 0, 1, 0, 0, 0, 0, 0};
      set(bytes, first, sync.list,
          sync.operand + static_cast<std::uint64_t>(nudges[sync.comparison]));
    }
    for (const Condition &each : crcs_of_bytes_) {
      model::Place place = first;
      for (; each.list.is_of_header() ? place.record == first.record
                                      : place.record + bits <= first.trailer;
           place.record += bits) {
        set(bytes, place, each.list, crc_of_bytes_before(*this, bytes, place, each));
      }
    }
    return bytes;
  }

  std::string add_frame() {
    framed =
        !for_writing_
            ? dice_.of({Framed::fixed, Framed::fixed, Framed::stated, Framed::stated, Framed::open})
            : Framed::fixed;
    header =
        (for_writing_ && dice_.one_in(20) ? 600 : dice_.of({0U, dice_.up_to(8), dice_.up_to(40)})) +
        (framed == Framed::stated ? 1 : 0);
    std::string offset = "offset " + std::to_string(header);
    if (framed == Framed::open) {
      return offset;
    }
    trailer = framed == Framed::fixed && dice_.one_in(20) ? 8200 : dice_.of({0U, dice_.up_to(9)});
    may_read_trailer_ = trailer != 0 && trailer < 10 && dice_.one_in(2);
    if (framed == Framed::fixed) {
      count = 1 + dice_.up_to(dice_.of({3U, 40U, bits < 1000 ? 900U : 70U}));
      count = (count / scan_records() + (count < scan_records() ? 1 : 0)) * scan_records();
      return std::to_string(header + (count * bits + 7) / 8 + trailer) + " " + offset + " count " +
             std::to_string(count);
    }
    const bool may_read_trailer = std::exchange(may_read_trailer_, false);
    length = random_list(1, dice_.of({4U, 12U, 64U}));
    may_read_trailer_ = may_read_trailer;
    times = dice_.of({1U, 1 + dice_.up_to(8)});
    plus = dice_.of({0, static_cast<int>(dice_.up_to(20)) - 10});
    return offset + " length " + length.text + " times " + std::to_string(static_cast<int>(times)) +
           " plus " + std::to_string(static_cast<int>(plus)) + " trailer " +
           std::to_string(trailer);
  }

  // One run in `header_odds` is of the header or the trailer, if there is one; with 0, none is.
  BitList random_list(unsigned header_odds = 5, unsigned longest = 64) {
    BitList list;
    const unsigned runs = dice_.of({1U, 1U, 1U, 1U, 2U, 3U, 12U});
    const bool close_together = dice_.one_in(2);
    const std::uint64_t where = dice_.any();
    if (for_writing_ && header_odds != 0) { // a writer takes no list of both
      header_odds = dice_.one_in(std::min(header_odds, 3U)) ? 1 : 0;
    }
    const bool by_trailer = may_read_trailer_ && (header == 0 || dice_.one_in(2));
    for (unsigned i = 0; i < runs && list.bits.size() < longest; ++i) {
      const bool of_header =
          (header != 0 || by_trailer) && header_odds != 0 && dice_.one_in(header_odds);
      const bool of_trailer = of_header && by_trailer;
      const std::size_t size = of_trailer ? 8 * trailer : of_header ? 8 * header : bits;
      const std::size_t reach = close_together ? std::min<std::size_t>(size, 16) : size;
      const std::size_t most = std::min<std::size_t>(reach, longest - list.bits.size());
      const std::size_t width =
          1 +
          dice_.up_to(std::min<std::size_t>(most, dice_.of({64U, 16U, runs > 3 ? 1U : 8U})) - 1);
      const std::size_t low = where % (size - reach + 1) + dice_.up_to(reach - width);
      const bool rising = dice_.one_in(8);
      for (std::size_t k = 0; k < width; ++k) {
        list.bits.push_back({rising ? low + k : low + width - 1 - k, of_header, of_trailer});
      }
      list.text += std::string(i != 0 ? "," : "") +
                   (of_trailer  ? "t"
                    : of_header ? "h"
                                : "") +
                   std::to_string(list.bits[list.bits.size() - width].number) +
                   (width > 1 ? ":" + std::to_string(list.bits.back().number) : "");
    }
    return list;
  }

  // Of bits that no column has yet. It is empty if chance finds none.
  BitList unused_list() {
    for (int tries = 0; tries < 30 || (columns.empty() && tries < 3000); ++tries) {
      const BitList list = random_list();
      auto used = used_;
      if (std::ranges::all_of(list.bits, [&](model::Bit bit) {
            return used.emplace(bit.number, bit.of_header, bit.of_trailer).second;
          })) {
        used_ = used;
        return list;
      }
    }
    return {};
  }

  std::string add_condition(std::vector<Condition> &conditions, const BitList &list) {
    Condition made{list, dice_.up_to(5), 0};
    const std::uint64_t highest = UINT64_MAX >> (64 - list.bits.size());
    made.operand =
        dice_.of({dice_.any(), dice_.any(), dice_.any(), highest / 50, std::uint64_t{0}, highest}) &
        highest;
    made.operand += made.comparison >= 2 && dice_.one_in(10) ? 1 : 0;
    conditions.push_back(made);
    return list.text + model::comparisons[made.comparison] + std::to_string(made.operand);
  }

  // Of the header alone, or of the record alone. It is empty if chance gives too few bits.
  std::string add_crc() {
    const BitList list = random_list(dice_.of({0U, 0U, 1U}));
    if (list.bits.size() < 2) {
      return "";
    }
    const unsigned width =
        1 + dice_.up_to(std::min<std::size_t>(list.bits.size() - 2, dice_.of({1U, 7U, 62U})));
    const auto below = [&] { return dice_.any() >> (64 - width); };
    const std::uint64_t poly = std::uint64_t{1} << width | below() | 1;
    const Condition &made =
        checks.emplace_back(Condition{list, model::crc, poly, below(), below()});
    return "crc " + list.text + " poly " + std::to_string(poly) + " init " +
           std::to_string(made.init) + " invert " + std::to_string(made.invert);
  }

  // Mostly in the last bytes of its part. It is empty if chance gives bits that cannot be one.
  std::string add_crc_of_bytes(bool is_sync) {
    const bool of_frame = framed != Framed::no && (is_sync || dice_.one_in(2));
    BitList list = random_list(of_frame ? 1 : 0, 32);
    const model::Place place{8 * header, 0, 8 * (header + (count * bits + 7) / 8)};
    const std::size_t before =
        first_byte_of(*this, place, list) - (list.is_of_header() ? 0 : header);
    auto used = used_;
    const auto is_new = [&](model::Bit bit) {
      return used.emplace(bit.number, bit.of_header, bit.of_trailer).second;
    };
    // The model works a CRC out anew for each row and each false header.
    const bool is_slow = list.bits[0].of_trailer ? count * bits > 3000 || length.bits.size() > 6
                                                 : is_sync && before > 200;
    if (before == 0 || is_slow || list.is_of_header() != of_frame || (!of_frame && bits % 8 != 0) ||
        !std::ranges::all_of(list.bits, is_new)) {
      return "";
    }
    used_ = used;
    const auto below = [&] { return dice_.any() >> (64 - list.bits.size()); };
    const Condition made{list,
                         model::crc_of_bytes,
                         std::uint64_t{1} << list.bits.size() | below() | 1,
                         below(),
                         below(),
                         dice_.one_in(2),
                         dice_.of({0U, dice_.up_to(before - 1)})};
    (is_sync ? syncs : checks).push_back(made);
    crcs_of_bytes_.push_back(made);
    return (is_sync ? "sync crc " : "crc ") + list.text + " poly " + std::to_string(made.operand) +
           " init " + std::to_string(made.init) + " invert " + std::to_string(made.invert) +
           " skip " + std::to_string(made.skip) + (made.reflected ? " reflected" : "");
  }

  std::string add_column(bool may_hide) {
    model::Column column;
    column.kind = dice_.of({"gray", "gray", "gray", "plain", "plain", "index"});
    column.kind = for_writing_ && columns.empty() ? "gray" : column.kind;
    if (column.kind != "index") {
      column.list = for_writing_ ? unused_list() : random_list();
      column.kind = column.list.bits.empty() ? "index" : column.kind;
    }
    std::string statement = column.kind + " c" + std::to_string(columns.size());
    if (column.kind != "index") {
      column.options.bits = static_cast<std::uint32_t>(column.list.bits.size());
      statement += " " + column.list.text;
      const bool may_refer = !for_writing_ && channels == 0;
      statement += may_recall_ && may_refer && dice_.one_in(5) ? random_source(column) : "";
      statement += !columns.empty() && may_refer && dice_.one_in(5) ? random_relation(column)
                   : dice_.one_in(2)                                ? random_options(column)
                                                                    : "";
    }
    statement += dice_.one_in(4) ? random_type(column) : "";
    column.hidden = may_hide && dice_.one_in(6);
    columns.push_back(column);
    return statement + (column.hidden ? " hidden" : "");
  }

  std::string random_type(model::Column &column) {
    const unsigned wanted = dice_.up_to(SIMDGRAY_I64);
    const bool is_bounded = column.kind != "index" && column.type() != SIMDGRAY_I64;
    const auto type = static_cast<simdgray_type>(wanted);
    column.as = is_bounded && model::Records(column.options).holds(type) ? type : column.type();
    return std::string(column.as >= SIMDGRAY_I8 ? " as i" : " as u") +
           std::to_string(8 * simdgray::size_of(column.as.value()));
  }

  // The usual pair, which chance alone would seldom make.
  std::string add_whole_time() {
    std::string statements;
    for (const bool is_reference : {true, false}) {
      model::Column column;
      column.kind = dice_.of({"gray", "plain"});
      column.list = random_list();
      column.options.bits = static_cast<std::uint32_t>(column.list.bits.size());
      column.hidden = is_reference;
      statements += column.kind + " c" + std::to_string(columns.size()) + " " + column.list.text;
      statements +=
          is_reference ? random_source(column) + " hidden\n" : random_relation(column) + "\n";
      columns.push_back(column);
    }
    return statements;
  }

  std::string random_source(model::Column &column) {
    std::vector<Condition> made;
    const bool by_type = !keeps.empty() && dice_.one_in(2); // as in most real streams
    std::string from =
        " from " +
        add_condition(made, by_type ? keeps.front().list : random_list(5, dice_.of({3U, 64U})));
    column.from = made.front();
    if (dice_.one_in(2)) {
      return from;
    }
    column.source_key = random_list(5, dice_.of({2U, 12U}));
    do {
      column.row_key = random_list(5, static_cast<unsigned>(column.source_key.bits.size()));
    } while (column.row_key.bits.size() != column.source_key.bits.size() && !dice_.one_in(20));
    if (column.row_key.bits.size() != column.source_key.bits.size()) {
      column.row_key = column.source_key;
    }
    return from + " where " + column.source_key.text + " = " + column.row_key.text;
  }

  std::string flag_if(bool wanted, model::Column &column, unsigned bit, const char *name) {
    column.options.flags |= wanted ? bit : 0;
    return wanted ? name : "";
  }

  std::string random_relation(model::Column &column) {
    std::string options;
    const auto name = [&](std::optional<std::size_t> &other, const char *word) {
      other = dice_.up_to(columns.size() - 1);
      options += word + std::to_string(*other);
    };
    if (dice_.one_in(2)) {
      name(column.near, " near c");
      options += flag_if(dice_.one_in(3), column, SIMDGRAY_FORWARD, " forward");
    } else {
      options += flag_if(dice_.one_in(3), column, SIMDGRAY_SIGNED, " signed");
      options += flag_if(dice_.one_in(2), column, SIMDGRAY_WRAP, " wrap");
    }
    if (!column.near || dice_.one_in(4)) {
      name(column.zero, " zero c");
    } else if (dice_.one_in(3)) {
      column.options.zero = std::int64_t{dice_.up_to(600)} - 300;
      options += " zero " + std::to_string(column.options.zero);
    }
    return options;
  }

  std::string random_options(model::Column &column) {
    simdgray::layout &layout = column.options;
    column.unwrap = dice_.one_in(2);
    std::string options = column.unwrap ? " unwrap" : "";
    options += flag_if(dice_.one_in(3), column, SIMDGRAY_SIGNED, " signed");
    options += flag_if(dice_.one_in(3), column, SIMDGRAY_WRAP, " wrap");
    if (column.has(SIMDGRAY_WRAP) || !column.has(SIMDGRAY_SIGNED)) {
      if (column.kind == "gray" && dice_.one_in(2)) {
        layout.steps = 2 * (1 + dice_.any() % (UINT64_MAX >> (64 - layout.bits) >> 1 | 1));
        layout.steps = layout.bits == 1 ? 2 : layout.steps;
        options += " steps " + std::to_string(layout.steps);
      }
    }
    if (dice_.one_in(3)) {
      layout.invert = dice_.any();
      options += " invert " + std::to_string(layout.invert);
    }
    layout.zero = dice_.one_in(2) ? 0 : std::int64_t{dice_.up_to(600)} - 300;
    layout.zero = column.type() ? layout.zero : 0;
    options += " zero " + std::to_string(layout.zero);
    options += flag_if(column.unwrap && dice_.one_in(3), column, SIMDGRAY_FORWARD, " forward");
    if (column.unwrap && dice_.one_in(2)) {
      column.max_step = dice_.any() >> (64 - layout.bits);
      options += " max-step " + std::to_string(column.max_step);
    }
    return options;
  }

  Dice &dice_;
  bool may_recall_;
  bool for_writing_;
  bool may_read_trailer_ = false;
  std::set<std::tuple<std::size_t, bool, bool>> used_;
  std::vector<Condition> crcs_of_bytes_;
};
