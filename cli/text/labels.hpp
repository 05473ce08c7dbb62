// Finds name=value and name: value in the lines of a log, whatever else a line holds.
#pragma once

#include "scanner.hpp"

#include <string>

namespace simdgray::cli {

// To the scanner, the marks after labels are separators.
constexpr Syntax log_syntax{{'=', ':', ':'}, false};

struct Labelled {
  std::uint32_t column;   // whose name it has
  char mark;              // = or :
  std::string_view name;  // as it is spelt there
  std::string_view value; // may be empty
};

// The names are kept in a trie, from the last letter to the first. So the text before a mark is
// looked at once, however many names there are.
class Labels {
public:
  // A column whose name is empty has no label.
  explicit Labels(const std::vector<std::string> &names);

  // Each place in the row where a name stands as a whole word, from left to right. The text has its
  // slack, and the result lasts until the next call.
  std::span<Labelled> find(const Block &block, const Row &row);

private:
  struct Node {
    char32_t letter = 0;
    std::uint32_t child = 0; // 0 is none, as that is the root
    std::uint32_t sibling = 0;
    std::vector<std::uint32_t> columns = {}; // whose names begin here
  };

  [[nodiscard]] std::uint32_t child_of(std::uint32_t node, char32_t letter) const;
  void match(std::string_view line, std::size_t mark);
  std::string_view value_at(std::string_view line, std::size_t at);

  std::vector<Node> nodes_{1};
  std::vector<Labelled> found_;
  int separates_by_commas_ = -1; // of this line; -1 until that matters
};

// Sorts the places of one label in a line, the likeliest to be its value first. Places in another
// letter case are dropped, if the name is there as it is spelt.
std::span<Labelled> likeliest_first(std::span<Labelled> places, std::string_view name,
                                    std::string_view line);

} // namespace simdgray::cli
