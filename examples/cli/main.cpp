// The `mcsfb` command. docs/command-line.md is its manual.
#include <dlfcn.h>

#include <algorithm>
#include <chrono>
#include <iostream>
#include <map>
#include <new>

#ifdef _OPENMP
#include <omp.h>
#endif

#include "../netcdf/commands.hpp"
#include "commands/commands.hpp"

namespace mcsfb::cli {
namespace {

constexpr int failed = 1;  // The exit status for bad input.

void use_threads(int threads, [[maybe_unused]] Console& console) {
#ifdef _OPENMP
  omp_set_num_threads(threads);
#else
  if (threads > 1) console.warn("this build has no OpenMP, so the filters run on one thread");
#endif
  // OpenBLAS, if that is the BLAS in use, has threads of its own.
  if (void* const setter = dlsym(RTLD_DEFAULT, "openblas_set_num_threads")) {
    reinterpret_cast<void (*)(int)>(setter)(threads);
  }
}

/// The library's messages name its own options and classes. Only whole words change, so that a path stays as it is.
std::string with_flags(const std::string& message) {
  const std::map<std::string, std::string> flags{{"inner_ends", "--ends"},
                                                 {"max_surplus", "--max-surplus"},
                                                 {"max_iterations", "--max-iterations"},
                                                 {"max_work", "--max-work"},
                                                 {"max_vertices", "--max-vertices"},
                                                 {"max_error", "--max-error"},
                                                 {"relative_error", "--relative-error"},
                                                 {"pointwise_error", "--pointwise-error"},
                                                 {"fill_values", "--fill"},
                                                 {"times_per_chunk", "--times-per-chunk"},
                                                 {"`max_memory`", "--max-memory"},
                                                 {"`salvage`", "--salvage"},
                                                 {"IteratedMcsfb", "--method iterated"},
                                                 {"LosslessMcsfb", "--method lossless"}};
  std::string result;
  for (std::size_t start = 0; start < message.size();) {
    const std::size_t end = std::min(message.find_first_of(" ,;()", start), message.size());
    const std::string word = message.substr(start, end - start);
    result += (flags.contains(word) ? flags.at(word) : word) + message.substr(end, 1);
    start = end + 1;
  }
  return result;
}

int run(const Arguments& arguments, Console& console) {
  const std::map<std::string, Report (*)(const Arguments&, Console&)> commands{
      {"demo", run_demo},         {"analyze", run_analyze}, {"compress", run_compress}, {"synthesize", run_synthesize},
      {"spectrum", run_spectrum}, {"denoise", run_denoise}, {"inpaint", run_inpaint},   {"encode", run_encode},
      {"decode", run_decode},     {"info", run_info},       {"pack", netcdf::run_pack}, {"unpack", netcdf::run_unpack}};
  console.warn(arguments.warnings);
  if (arguments.threads) use_threads(*arguments.threads, console);

  const auto start = std::chrono::steady_clock::now();
  Report report = commands.at(arguments.command)(arguments, console);
  report.add("seconds", std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  console.clear_bar();
  if (arguments.json) {
    std::cout << report.json();
  } else if (!arguments.quiet) {
    (arguments.writes_to_standard_output ? std::cerr : std::cout) << report.text();
  }
  if (!std::cout.flush()) throw Error("cannot write to standard output");
  if (!report.failure.empty()) throw Error(report.failure);
  return 0;
}

}  // namespace
}  // namespace mcsfb::cli

int main(int argc, char** argv) {
  mcsfb::cli::Console console(true);
  try {
    mcsfb::cli::Arguments arguments;
    if (const auto status = mcsfb::cli::parse(argc, argv, arguments)) return *status;
    console = mcsfb::cli::Console(arguments.quiet);
    return mcsfb::cli::run(arguments, console);
  } catch (const std::bad_alloc&) {
    console.error("out of memory");
  } catch (const std::exception& error) {
    console.error(mcsfb::cli::with_flags(error.what()));
  }
  return mcsfb::cli::failed;
}
