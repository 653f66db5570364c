// The exceptions that the library throws.
#pragma once

#include <initializer_list>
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

/// A reference to anything that can be streamed. It lets all messages share one function, which shortens compiles.
class Printable {
 public:
  template <class Value>
  explicit Printable(const Value& value) : value_(&value), print_(print_value<Value>) {}
  explicit Printable(const char* text) : value_(text), print_(print_text) {}

  void print(std::ostream& out) const { print_(out, value_); }

 private:
  template <class Value>
  static void print_value(std::ostream& out, const void* value) {
    out << *static_cast<const Value*>(value);
  }
  static void print_text(std::ostream& out, const void* text) { out << static_cast<const char*>(text); }

  const void* value_;
  void (*print_)(std::ostream&, const void*);
};

inline std::string print_all(std::initializer_list<Printable> parts) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  for (const Printable& part : parts) part.print(text);
  return text.str();
}

[[noreturn]] inline void throw_error(std::initializer_list<Printable> parts) {
  throw Error(print_all(parts));
}

/// The parts, streamed one after another, whatever the process locale.
template <class... Parts>
std::string concatenate(const Parts&... parts) {
  return print_all({Printable(parts)...});
}

template <class... Parts>
[[noreturn]] void fail(const Parts&... parts) {
  throw_error({Printable(parts)...});
}

template <class... Parts>
void require(bool condition, const Parts&... parts) {
  if (!condition) throw_error({Printable(parts)...});
}

}  // namespace detail
}  // namespace mcsfb
