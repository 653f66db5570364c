// What a command found, as JSON or as lines to read.
#pragma once

#include <string>
#include <vector>

#include "mcsfb/solve/options.hpp"

namespace mcsfb::cli {

/// The shortest text that reads back exactly.
std::string exact_text(double value);
/// Four significant digits.
std::string short_text(double value);
/// "did not converge: ...", with the figures.
std::string shortfall(const SolveReport& outcome);

/// NumPy's name for the scalar type of a stored file.
std::string type_name(bool is_complex, bool is_single_precision);

/// Named fields, in the order in which they were first added.
class Report {
 public:
  /// A field takes the place of an earlier one of its name. Names are the program's own, and words any UTF-8.
  void add_word(const std::string& name, const std::string& word);
  /// The text shows only the first few.
  void add_words(const std::string& name, const std::vector<std::string>& words);
  void add(const std::string& name, bool value);
  void add(const std::string& name, int value) { add(name, Index{value}); }
  void add(const std::string& name, Index value);
  void add(const std::string& name, double value);
  void add(const std::string& name, const std::vector<Index>& values);
  void add(const std::string& name, const std::vector<double>& values);
  /// `converged`, `iterations` and `residual`.
  void add(const SolveReport& outcome);
  /// A list for one column, and a list of lists for several.
  void add_columns(const std::string& name, const Matrix<double>& columns);
  /// A list of objects with the same fields. The text has a line for each, without the columns that are empty.
  void add_table(const std::string& name, const std::vector<Report>& rows);

  /// One object on one line. A number that is not finite is null.
  [[nodiscard]] std::string json() const;
  /// A line for each field.
  [[nodiscard]] std::string text() const;

  std::string introduction;  ///< Stands above the text.
  std::string failure;       ///< Why the output, although it was written, is not what was asked for.

 private:
  struct Field {
    std::string name;
    std::string json;
    std::string text;
  };

  void add_field(Field field);
  template <class Value>
  void add_list(const std::string& name, const std::vector<Value>& values, const std::string& gap);

  std::vector<Field> fields_;
};

}  // namespace mcsfb::cli
