// Coefficients and designs in files. docs/formats.md has the layout.
#pragma once

#include <filesystem>
#include <string>
#include <type_traits>

#include "mcsfb/io/output.hpp"
#include "mcsfb/io/stored/stored_file.hpp"
#include "mcsfb/transform/coefficients.hpp"

namespace mcsfb {

/// A coefficient or design file that has been read and checked. The path `-` is standard input.
class CoefficientFile {
 public:
  /// Throws `Error` if the file cannot be read, or is cut short, altered or of a newer version.
  explicit CoefficientFile(const std::filesystem::path& path) : file_(detail::parse_stored_file(detail::load(path))) {}

  /// What fixes the atoms.
  [[nodiscard]] const Design& design() const { return *file_.design; }
  /// Whether there are coefficients, as there are not in a design file.
  [[nodiscard]] bool has_coefficients() const { return file_.values.columns > 0; }
  /// Whether complex numbers were written.
  [[nodiscard]] bool is_complex() const { return file_.is_complex; }
  /// Whether they were written in `float`.
  [[nodiscard]] bool is_single_precision() const { return file_.is_single_precision; }

  /// The coefficients, in any scalar type that keeps their imaginary parts and their range.
  /// Throws `Error` otherwise, and for a design file.
  template <class Scalar = double>
  [[nodiscard]] Coefficients<Scalar> coefficients() const {
    detail::require(has_coefficients(), file_.name, ": this is a design file, which holds no coefficients");
    return {file_.design, file_.values.matrix<Scalar>(file_.name), file_.means.matrix<Scalar>(file_.name)};
  }

 private:
  detail::StoredFile file_;
};

/// The coefficients in a file. Throws as `CoefficientFile` does.
template <class Scalar = double>
Coefficients<Scalar> read_coefficients(const std::filesystem::path& path) {
  return CoefficientFile(path).coefficients<Scalar>();
}

/// The design in a design file or a coefficient file. Throws as `CoefficientFile` does.
inline Design read_design(const std::filesystem::path& path) {
  return CoefficientFile(path).design();
}

/// Stores coefficients with their design. Throws `Error` if they are not valid, or if the file cannot be written.
template <class Scalar>
void write_coefficients(const std::filesystem::path& path, const Coefficients<Scalar>& coefficients) {
  detail::require_valid(coefficients);
  std::string contents = detail::start_contents(*coefficients.design, coefficients.values.cols());
  detail::append_varint(contents, detail::is_complex<Scalar> ? 1 : 0);
  detail::append_varint(contents, std::is_same_v<detail::RealOf<Scalar>, float> ? 1 : 0);
  for (Index i = 0; i < coefficients.values.size(); ++i) detail::append_scalar(contents, coefficients.values(i));
  for (const Scalar& mean : coefficients.means) detail::append_scalar(contents, mean);
  write_file(path, detail::framed(contents, detail::version_for(coefficients.design->method)));
}

/// Stores a design alone, which saves a later bank its set-up. Throws as `write_coefficients` does.
inline void write_design(const std::filesystem::path& path, const Design& design) {
  write_file(path, detail::framed(detail::start_contents(design, 0), detail::version_for(design.method)));
}

}  // namespace mcsfb
