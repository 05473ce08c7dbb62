// Runs a command, and turns how it ended into an exit status.
#include "commands/commands.hpp"
#include "io/messages.hpp"
#include "io/system.hpp"

#include <cstdio>

namespace {

constexpr const char *examples = R"(Examples:
  simdgray inspect capture.bin
  simdgray decode --bits 16 capture.bin -o values.bin
  simdgray decode --bits 9 --steps 360 --column angle log.csv -o log.csv
  echo 0110 | simdgray encode --from bin
  simdgray read --schema vmm3.schema capture.bin -o hits.npy
  simdgray write -e 'record 2 bytes; gray angle 12:0' plan.csv -o codes.bin
  simdgray sequence --bits 3
  simdgray bench

Each command's --help has its options, and more examples.
Exit status: 0 done; 1 bad input or an I/O error; 2 bad usage; 3 all converted,
and some records or lines were flagged.)";

} // namespace

int main(int argc, char **argv) {
  using namespace simdgray::cli;
  const Command *const commands[] = {&decode_command, &encode_command,   &read_command,
                                     &write_command,  &sequence_command, &inspect_command,
                                     &bench_command,  &backends_command};
  try {
    return run_command_line(commands, examples, simdgray::cli::system::start(argc, argv));
  } catch (const ClosedPipe &) {
    return exit_done;
  } catch (const BadUsage &error) {
    report(error.what());
    return exit_usage;
  } catch (const std::bad_alloc &) {
    std::fputs("simdgray: there is not enough memory\n", stderr); // a report would need some
    return exit_failed;
  } catch (const std::exception &error) {
    report(error.what());
    return exit_failed;
  }
}
