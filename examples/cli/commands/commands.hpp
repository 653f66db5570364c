// Each command reads its inputs, calls the library, writes its output and returns what it has to say.
#pragma once

#include "../arguments.hpp"
#include "../console.hpp"
#include "../report.hpp"

namespace mcsfb::cli {

Report run_demo(const Arguments& arguments, Console& console);
Report run_info(const Arguments& arguments, Console& console);
Report run_analyze(const Arguments& arguments, Console& console);
Report run_compress(const Arguments& arguments, Console& console);
Report run_synthesize(const Arguments& arguments, Console& console);
Report run_encode(const Arguments& arguments, Console& console);
Report run_decode(const Arguments& arguments, Console& console);
Report run_spectrum(const Arguments& arguments, Console& console);
Report run_denoise(const Arguments& arguments, Console& console);
Report run_inpaint(const Arguments& arguments, Console& console);

}  // namespace mcsfb::cli
