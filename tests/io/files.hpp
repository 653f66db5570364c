// Scratch files for the tests of readers and writers.
#pragma once

#include <filesystem>
#include <fstream>
#include <initializer_list>
#include <iterator>
#include <random>
#include <string>
#include <string_view>

#include "mcsfb/io/graph_file.hpp"
#include "mcsfb/io/signal_file.hpp"
#include "support/catch.hpp"

namespace mcsfb::test {

/// A new directory that is removed with this object.
class Scratch {
 public:
  Scratch() { std::filesystem::create_directory(path_); }
  Scratch(const Scratch&) = delete;
  Scratch(Scratch&&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  Scratch& operator=(Scratch&&) = delete;
  ~Scratch() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  std::filesystem::path operator/(std::string_view name) const { return path_ / name; }

  [[nodiscard]] std::filesystem::path put(std::string_view bytes, std::string_view name = "input") const {
    std::filesystem::remove(path_ / name);
    std::ofstream(path_ / name, std::ios::binary) << bytes;
    return path_ / name;
  }

  [[nodiscard]] Index files() const { return std::distance(std::filesystem::directory_iterator(path_), {}); }

 private:
  std::filesystem::path path_ =
      std::filesystem::temp_directory_path() / ("mcsfb-test-" + std::to_string(std::random_device{}()));
};

inline std::string bytes_of(const std::filesystem::path& path) {
  std::string bytes(std::filesystem::file_size(path), '\0');
  std::ifstream(path, std::ios::binary).read(bytes.data(), std::ssize(bytes));
  return bytes;
}

/// A file in tests/io/data.
inline std::filesystem::path fixture(std::string_view name) {
  return std::filesystem::path(MCSFB_SOURCE_DIR) / "tests/io/data" / name;
}

inline GraphFile graph_file(std::string_view text, const GraphFileOptions& options = {}) {
  return GraphFile(Scratch().put(text), options);
}

template <class Scalar = double>
Matrix<Scalar> graph_from(std::string_view text, const GraphFileOptions& options = {}) {
  return graph_file(text, options).matrix<Scalar>();
}

template <class Scalar = double>
Matrix<Scalar> signals_from(std::string_view text, const SignalFileOptions& options = {}) {
  return read_signals<Scalar>(Scratch().put(text), options);
}

inline Matrix<double> column_of(std::initializer_list<double> values) {
  return Eigen::Map<const Vector<double>>(values.begin(), std::ssize(values));
}

/// In shape and in every value, with NaN equal to NaN.
template <class Scalar>
bool identical(const Matrix<Scalar>& a, const Matrix<Scalar>& b) {
  if (a.rows() != b.rows() || a.cols() != b.cols()) return false;
  for (Index i = 0; i < a.size(); ++i) {
    if (a(i) != b(i) && !(std::isnan(std::real(a(i))) && std::isnan(std::real(b(i))))) return false;
  }
  return true;
}

inline bool has_note(const std::vector<std::string>& notes, std::string_view text) {
  return std::any_of(notes.begin(), notes.end(), [&](const std::string& note) { return detail::contains(note, text); });
}

/// A file's text, and a part of the message that refuses it.
struct Refusal {
  std::string_view text;
  std::string_view message;
};

template <class Read>
void check_refusals(const Read& read, std::initializer_list<Refusal> refusals) {
  for (const Refusal& refusal : refusals) {
    INFO("file: " << refusal.text << "\nexpected: " << refusal.message);
    CHECK_ERROR(read(refusal.text), refusal.message);
  }
}

inline void check_graphs_refused(std::initializer_list<Refusal> refusals, const GraphFileOptions& options = {}) {
  check_refusals([&](std::string_view text) { return graph_file(text, options); }, refusals);
}

inline void check_signals_refused(std::initializer_list<Refusal> refusals, const SignalFileOptions& options = {}) {
  check_refusals([&](std::string_view text) { return signals_from(text, options); }, refusals);
}

template <class Read>
void check_readings(const Read& read, const Matrix<double>& expected, std::initializer_list<std::string_view> texts) {
  for (const std::string_view text : texts) {
    Matrix<double> found;
    const std::string message = error_of([&] { found = read(text); });
    INFO("file: " << text << "\nmessage: " << message << "\nfound:\n" << found);
    CHECK(identical(found, expected));
  }
}

inline void check_graphs(const Matrix<double>& expected, std::initializer_list<std::string_view> texts,
                         const GraphFileOptions& options = {}) {
  check_readings([&](std::string_view text) { return graph_from(text, options); }, expected, texts);
}

inline void check_signals(const Matrix<double>& expected, std::initializer_list<std::string_view> texts,
                          const SignalFileOptions& options = {}) {
  check_readings([&](std::string_view text) { return signals_from(text, options); }, expected, texts);
}

/// The path 0 - 1 - 2, which most of the tests spell in their own ways.
inline Matrix<double> weighted_path(double first = 1.5, double second = 2) {
  return Matrix<double>{{0, first, 0}, {first, 0, second}, {0, second, 0}};
}

}  // namespace mcsfb::test
