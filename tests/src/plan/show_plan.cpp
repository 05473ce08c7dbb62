// Prints the steps that a schema is planned as.
//
//   show_plan SCHEMA            for reading
//   show_plan SCHEMA passes     the plain plan, and then what each pass that changes it makes of it
//   show_plan SCHEMA write      for writing
#include "describe.hpp"

#include <cstdio>

int main(int argc, char **argv) {
  using namespace simdgray;
  if (argc < 2) {
    std::fputs("give the text of a schema, and then nothing, passes or write\n", stderr);
    return 2;
  }
  const std::string_view wanted = argc == 3 ? argv[2] : "";
  if (wanted != "passes") {
    std::fputs(plan::describe(argv[1], wanted == "write").c_str(), stdout);
    return 0;
  }
  std::string before;
  for (std::size_t done = 0; done <= plan::passes().size(); ++done) {
    plan::skipped_passes = ~0U << done;
    if (const std::string text = plan::describe(argv[1], false); text != before) {
      std::printf("%s\n%s", done == 0 ? "the plain plan" : plan::passes()[done - 1].name,
                  text.c_str());
      before = text;
    }
  }
}
