// The exceptions that the library throws.
#pragma once

#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

namespace mcsfb {

/// Bad input. The message names the cause.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A progress callback returned false.
class Cancelled : public Error {
 public:
  using Error::Error;
};

namespace detail {

/// The parts, streamed one after another, whatever the process locale.
template <class... Parts>
std::string concatenate(const Parts&... parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  (text << ... << parts);
  return text.str();
}

template <class... Parts>
[[noreturn]] void fail(const Parts&... parts) {
  throw Error(concatenate(parts...));
}

template <class... Parts>
void require(bool condition, const Parts&... parts) {
  if (!condition) fail(parts...);
}

}  // namespace detail
}  // namespace mcsfb
