// What a netCDF file holds, but for its variables' values, as plain data. A copy of it can be changed, and then defined
// in a new file.
#pragma once

#include <netcdf.h>

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "mcsfb/core/error.hpp"

namespace mcsfb::netcdf {

using detail::fail;
using detail::require;

/// A length or a position for each dimension of a variable.
using Shape = std::vector<std::size_t>;

/// Throws `Error` if a call of netCDF-C failed. The message starts with `context`.
void check(int status, const std::string& context);

/// The bytes of one value of a built-in type.
std::size_t size_of(nc_type type);
/// The product of the lengths.
std::size_t size_of(const Shape& shape);

struct Attribute {
  std::string name;
  nc_type type = NC_CHAR;
  std::string bytes{};                 ///< The values, unless they are strings.
  std::vector<std::string> strings{};  ///< The values, if they are.
};

Attribute attribute_of(const std::string& name, const std::string& text);
Attribute attribute_of(const std::string& name, const std::vector<std::string>& strings);
Attribute attribute_of(const std::string& name, const std::vector<double>& numbers);
Attribute attribute_of(const std::string& name, const std::vector<std::uint64_t>& numbers);
Attribute attribute_of(const std::string& name, int number);

/// A group or a variable. An attribute that is absent reads as empty.
struct Object {
  std::string name{};
  std::string path{};  ///< From the root, with no slash in front. The root's is empty.
  std::vector<Attribute> attributes{};
  std::string file{};  ///< For messages.
  int group_id = 0;
  int id = NC_GLOBAL;

  /// Text or strings. Text is one string, without the zeros and blanks that pad it.
  [[nodiscard]] std::vector<std::string> strings(const std::string& attribute) const;
  /// The strings, joined by blanks.
  [[nodiscard]] std::string text(const std::string& attribute) const;
  /// The text, split at blanks.
  [[nodiscard]] std::vector<std::string> words(const std::string& attribute) const;
  /// Numbers of any type, also if they are written as text.
  [[nodiscard]] std::vector<double> numbers(const std::string& attribute) const;
  /// The file and the path, with which a message starts.
  [[nodiscard]] std::string where() const { return path.empty() ? file : file + ": " + path; }
};

struct Dimension {
  std::string name;
  std::string path;  ///< As for an `Object`.
  std::size_t length = 0;
  bool is_unlimited = false;
  std::size_t offset = 0;  ///< If it is a part of a longer dimension: where it starts in that one.
};

struct Variable : Object {
  nc_type type = NC_UBYTE;
  std::vector<Dimension> dimensions{};
  Shape chunks{};  ///< Empty if it is contiguous. In a new file, empty leaves the choice to netCDF.
  bool is_deflated = false;
  bool is_big_endian = false;

  [[nodiscard]] Shape shape() const;
  [[nodiscard]] std::size_t bytes() const { return size_of(shape()) * size_of(type); }
  [[nodiscard]] bool is_floating() const { return type == NC_FLOAT || type == NC_DOUBLE; }
  /// The number as a floating-point variable would hold it.
  [[nodiscard]] double rounded(double number) const { return type == NC_FLOAT ? static_cast<float>(number) : number; }
  /// `_FillValue`, `missing_value` and the default fill of the type, where they are finite.
  [[nodiscard]] std::vector<double> fill_values() const;

  /// A block of values in the variable's own type, in C order.
  void read(const Shape& start, const Shape& count, void* values) const;
  void write(const Shape& start, const Shape& count, const void* values) const;
  /// All values, in C order.
  [[nodiscard]] std::vector<double> read_numbers() const;
  /// The rows of a table of characters. There are none if it is anything else.
  [[nodiscard]] std::vector<std::string> read_names() const;
};

/// Runs `work`, and puts the variable's name before its errors.
template <class Work>
void naming(const Variable& variable, const Work& work) {
  try {
    work();
  } catch (const Error& error) {
    if (std::string(error.what()).starts_with(variable.where())) throw;
    fail(variable.where(), ": ", error.what());
  }
}

struct Group : Object {
  std::vector<Dimension> dimensions{};
  std::vector<Variable> variables{};
};

/// The groups of a file, each before those in it.
using Contents = std::vector<Group>;

/// The path of `name` in the group at `group_path`.
std::string path_in(const std::string& group_path, const std::string& name);
/// The path of the group that holds what is at `path`.
std::string parent_of(const std::string& path);

/// The variable that `name` means in the group at `group_path`: the nearest, looking outwards, as in the CF
/// conventions. A name with a slash in front is a path from the root. Null if there is none.
const Variable* find_variable(const Contents& contents, const std::string& name, const std::string& group_path = "");
const Dimension* find_dimension(const Contents& contents, const std::string& name, const std::string& group_path = "");
/// Those of all groups, in order.
std::vector<const Variable*> variables_of(const Contents& contents);

/// The words with commas between them, or "none". A long list is cut.
std::string listed(const std::vector<std::string>& words);
/// For ASCII letters only.
std::string lower_case(std::string text);

}  // namespace mcsfb::netcdf
