// NumPy arrays.
#include "signals.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  mcsfb::fuzz::Input input(data, size);
  if (input.source().bytes.starts_with(mcsfb::detail::npy_magic)) {
    mcsfb::fuzz::check_signals(input, mcsfb::SignalFormat::npy);
  }
  return 0;
}
