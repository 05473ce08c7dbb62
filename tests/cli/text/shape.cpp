// The rules of docs/tables.md, on the function that applies them.
#include "text/shape.hpp"
#include "io/failure.hpp"

#include <gtest/gtest.h>

namespace {

using namespace simdgray::cli;
using Indices = std::vector<std::size_t>;

const TableOptions by_name{.columns = {{"pos"}}};
const TableOptions by_number{.columns = {{"2", 1}}};

ShapeSearch search(std::initializer_list<const char *> texts, const TableOptions &options,
                   bool are_all) {
  std::vector<TextLine> rows;
  for (const char *text : texts) {
    rows.push_back({text, rows.size() + 1});
  }
  return find_shape(rows, options, are_all);
}

Shape shape_of(std::initializer_list<const char *> texts, const TableOptions &options) {
  return search(texts, options, true).shape.value_or(Shape{.data_line = 0});
}

TEST(Shape, TitlesAndUnitsLieAboveTheData) {
  const Shape shape =
      shape_of({"Run three, left axis", "t;POS;note", "s;1/min;", "0,5;6;a,b"}, by_name);
  EXPECT_EQ(shape.separator, ';');
  EXPECT_EQ(shape.columns, Indices{1});
  EXPECT_EQ(shape.cells, 3U);
  EXPECT_EQ(shape.header_line, 2U);
  EXPECT_EQ(shape.data_line, 4U);
  EXPECT_EQ(shape.notation.seen_mark, ',');
  EXPECT_TRUE(shape.doubts.empty());
}

TEST(Shape, TwoRowsSettleItOrOneUnderAHeader) {
  EXPECT_FALSE(search({"0,6"}, by_number, false).shape);
  EXPECT_TRUE(search({"0,6", "1,7"}, by_number, false).shape);
  EXPECT_TRUE(search({"t,pos", "0,6"}, by_name, false).shape);
  EXPECT_EQ(shape_of({"0,6"}, by_number).separator, ',');
}

TEST(Shape, RowsThatBeginWithDifferingWordsNeedThree) {
  EXPECT_FALSE(search({"left,6", "right,7"}, by_number, false).shape);
  EXPECT_TRUE(search({"left,6", "right,7", "up,5"}, by_number, false).shape);
  EXPECT_EQ(shape_of({"Rate,9", "Gain,2", "t,pos", "0,6"}, by_number).data_line, 4U);
}

TEST(Shape, TheLikelierSeparatorWinsUnlessOneIsStated) {
  EXPECT_EQ(shape_of({"0,5;6", "1,5;7"}, by_number).separator, ';');
  EXPECT_EQ(shape_of({"sep=:", "0:6", "1:7"}, by_number).separator, ':');
  EXPECT_EQ(shape_of({"0;5,6", "1;5,7"}, {.columns = {{"2", 1}}, .separator = ','}).separator, ',');
}

TEST(Shape, RowNamesHaveNoHeading) {
  EXPECT_EQ(shape_of({"pos\tspeed", "\"1\"\t6\t200"}, by_name).columns, Indices{1});
}

TEST(Shape, AHeaderGoesBeforeLabels) {
  EXPECT_TRUE(shape_of({"booting", "t=0 pos=6", "pos=7"}, by_name).is_log());
  EXPECT_FALSE(shape_of({"t,pos,note", "0,6,pos=1", "1,7,pos=2"}, by_name).is_log());
}

TEST(Shape, ANumberAboveTheDataIsADoubtUnlessTheFirstLineIsGiven) {
  const Shape shape = shape_of({"Run 3", "0 6", "1 7"}, by_number);
  ASSERT_EQ(shape.doubts.size(), 1U);
  EXPECT_EQ(shape.doubts[0].line, 1U);
  EXPECT_TRUE(
      shape_of({"Run 3", "0 6", "1 7"}, {.columns = {{"2", 1}}, .first_line = 2}).doubts.empty());
}

TEST(Shape, ANameThatIsMissingOrDoubledIsRefused) {
  EXPECT_THROW(shape_of({"t,x", "0,6"}, by_name), BadInput);
  EXPECT_THROW(shape_of({"pos,pos", "0,6"}, by_name), BadInput);
}

} // namespace
