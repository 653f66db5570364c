// Coefficients and designs in files. docs/formats.md has the layout.
#pragma once

#include <filesystem>
#include <string>
#include <type_traits>

#include "mcsfb/io/output.hpp"
#include "mcsfb/io/stored/stored_file.hpp"
#include "mcsfb/transform/coefficients.hpp"

namespace mcsfb {

/// How to read a coefficient or design file.
struct CoefficientFileOptions {
  /// The most work that the file may ask of a synthesis, as bands × order × iterations. The default is 800 times that
  /// of the paper's Scenario B.
  double max_work = 5e7;
};

/// A coefficient or design file that has been read and checked. The path `-` is standard input.
class CoefficientFile {
 public:
  /// Throws `Error` if the file cannot be read, is cut short, altered or of a newer version, or asks for too much work.
  explicit CoefficientFile(const std::filesystem::path& path, const CoefficientFileOptions& options = {})
      : file_(detail::parse_stored_file(detail::load(path))) {
    detail::require(options.max_work > 0, "max_work must be positive, but is ", options.max_work);
    const double work = detail::work_asked_by(file_);
    detail::require(work <= options.max_work, file_.name, ": the file asks for ", work,
                    " steps of work (bands * order * iterations), above the limit of ", options.max_work,
                    "; if you trust it, raise max_work");
  }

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
Coefficients<Scalar> read_coefficients(const std::filesystem::path& path, const CoefficientFileOptions& options = {}) {
  return CoefficientFile(path, options).coefficients<Scalar>();
}

/// The design in a design file or a coefficient file. Throws as `CoefficientFile` does.
inline Design read_design(const std::filesystem::path& path, const CoefficientFileOptions& options = {}) {
  return CoefficientFile(path, options).design();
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
  write_file(path, detail::framed(contents, detail::version_for(*coefficients.design)));
}

/// Stores a design alone, which saves a later bank its set-up. Throws as `write_coefficients` does.
inline void write_design(const std::filesystem::path& path, const Design& design) {
  write_file(path, detail::framed(detail::start_contents(design, 0), detail::version_for(design)));
}

}  // namespace mcsfb
