// Prints the steps that a schema is planned as.
//
//   show_plan SCHEMA            for reading
//   show_plan SCHEMA passes     the plain plan, and then what each pass that changes it makes of it
//   show_plan SCHEMA write      for writing
#include "describe.hpp"
#include "plan/writing_plan.hpp"

#include <cstdio>

int main(int argc, char **argv) {
  using namespace simdgray;
  char problem[256] = "give the text of a schema, and then nothing, passes or write";
  const std::string_view wanted = argc == 3 ? argv[2] : "";
  schema::Schema parsed;
  schema::Filling filling;
  if (argc < 2 || parse(argv[1], schema::Input::stream, parsed, problem) != SIMDGRAY_OK ||
      (wanted == "write" && fill(parsed, filling, problem) != SIMDGRAY_OK)) {
    std::fprintf(stderr, "%s\n", problem);
    return 2;
  }
  if (wanted != "passes") {
    std::fputs(plan::describe((wanted == "write" ? plan::plan_writing(parsed, filling)
                                                 : plan::plan_rows(parsed))
                                  .plan)
                   .c_str(),
               stdout);
    return 0;
  }
  std::string before;
  for (std::size_t done = 0; done <= plan::passes().size(); ++done) {
    plan::skipped_passes = ~0U << done;
    if (const std::string text = plan::describe(plan::plan_rows(parsed).plan); text != before) {
      std::printf("== %s\n%s", done == 0 ? "plain" : plan::passes()[done - 1].name, text.c_str());
      before = text;
    }
  }
}
