// Prints the steps that a schema is planned as. Usage: show_plan 'record 2 bytes; gray v 9:0'
#include "plan/describe.hpp"
#include "plan/schema_plan.hpp"

#include <cstdio>

int main(int argc, char **argv) {
  using namespace simdgray;
  char problem[256] = "give the text of a schema";
  schema::Schema parsed;
  if (argc != 2 || parse(argv[1], schema::Input::stream, parsed, problem) != SIMDGRAY_OK) {
    std::fprintf(stderr, "%s\n", problem);
    return 2;
  }
  std::fputs(plan::describe(plan::plan_rows(parsed).plan).c_str(), stdout);
}
