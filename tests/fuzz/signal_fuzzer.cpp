// Signals and coordinates in text tables, Matrix Market arrays and meshes.
#include "signals.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  mcsfb::fuzz::Input input(data, size);
  mcsfb::fuzz::check_signals(input, input.flag() ? mcsfb::SignalFormat::csv : mcsfb::SignalFormat::text);
  return 0;
}
