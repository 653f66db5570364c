#include "contents.hpp"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <iterator>
#include <sstream>

#include "mcsfb/core/finite.hpp"

namespace mcsfb::netcdf {
namespace {

/// Calls `visit` with the default fill value of a numeric type, which also tells it the type.
template <class Visit>
void with_default_fill(nc_type type, const Visit& visit) {
  if (type == NC_BYTE) visit(std::int8_t{NC_FILL_BYTE});
  if (type == NC_UBYTE) visit(std::uint8_t{NC_FILL_UBYTE});
  if (type == NC_SHORT) visit(std::int16_t{NC_FILL_SHORT});
  if (type == NC_USHORT) visit(std::uint16_t{NC_FILL_USHORT});
  if (type == NC_INT) visit(std::int32_t{NC_FILL_INT});
  if (type == NC_UINT) visit(std::uint32_t{NC_FILL_UINT});
  if (type == NC_INT64) visit(std::int64_t{NC_FILL_INT64});
  if (type == NC_UINT64) visit(std::uint64_t{NC_FILL_UINT64});
  if (type == NC_FLOAT) visit(NC_FILL_FLOAT);
  if (type == NC_DOUBLE) visit(NC_FILL_DOUBLE);
}

template <class Number>
std::string bytes_of(const std::vector<Number>& numbers) {
  return {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(Number)};
}

std::string without_padding(std::string text) {
  text.resize(std::strlen(text.c_str()));
  text.resize(text.find_last_not_of(' ') + 1);
  return text;
}

template <class Item>
const Item* find_nearest(const Contents& contents, std::vector<Item> Group::*items, const std::string& name,
                         const std::string& group_path) {
  const std::string path = name.starts_with('/') ? name.substr(1) : path_in(group_path, name);
  for (const Group& group : contents) {
    const auto found = std::ranges::find(group.*items, path, &Item::path);
    if (found != (group.*items).end()) return &*found;
  }
  return group_path.empty() ? nullptr : find_nearest(contents, items, name, parent_of(group_path));
}

}  // namespace

void check(int status, const std::string& context) {
  if (status == NC_NOERR) return;
  // HDF5 has one status for every failure.
  const bool is_full = status == NC_EHDFERR && (errno == ENOSPC || errno == EDQUOT || errno == EFBIG);
  fail(context, ": ", nc_strerror(is_full ? errno : status));
}

std::size_t size_of(nc_type type) {
  std::size_t size = type == NC_STRING ? sizeof(char*) : 1;
  with_default_fill(type, [&](auto fill) { size = sizeof fill; });
  return size;
}

std::size_t size_of(const Shape& shape) {
  std::size_t size = 1;
  for (const std::size_t length : shape) {
    require(!__builtin_mul_overflow(size, length, &size) && size < std::size_t{1} << 60U, "a variable is too large");
  }
  return size;
}

Attribute attribute_of(const std::string& name, const std::string& text) {
  return {name, NC_CHAR, text};
}

Attribute attribute_of(const std::string& name, const std::vector<std::string>& strings) {
  return {name, NC_STRING, "", strings};
}

Attribute attribute_of(const std::string& name, const std::vector<double>& numbers) {
  return {name, NC_DOUBLE, bytes_of(numbers)};
}

Attribute attribute_of(const std::string& name, const std::vector<std::uint64_t>& numbers) {
  return {name, NC_UINT64, bytes_of(numbers)};
}

Attribute attribute_of(const std::string& name, int number) {
  return {name, NC_INT, bytes_of(std::vector{number})};
}

std::vector<std::string> Object::strings(const std::string& attribute) const {
  const auto found = std::ranges::find(attributes, attribute, &Attribute::name);
  if (found == attributes.end()) return {};
  return found->type == NC_CHAR ? std::vector{without_padding(found->bytes)} : found->strings;
}

std::string Object::text(const std::string& attribute) const {
  std::string joined;
  for (const std::string& part : strings(attribute)) joined += (joined.empty() ? "" : " ") + part;
  return joined;
}

std::vector<std::string> Object::words(const std::string& attribute) const {
  std::istringstream stream(text(attribute));
  return {std::istream_iterator<std::string>(stream), {}};
}

std::vector<double> Object::numbers(const std::string& attribute) const {
  const auto found = std::ranges::find(attributes, attribute, &Attribute::name);
  if (found == attributes.end()) return {};
  std::istringstream stream(text(attribute));
  std::vector<double> values{std::istream_iterator<double>(stream), {}};
  with_default_fill(found->type, [&](auto value) {
    for (std::size_t at = 0; at < found->bytes.size(); at += sizeof value) {
      std::memcpy(&value, found->bytes.data() + at, sizeof value);
      values.push_back(static_cast<double>(value));
    }
  });
  return values;
}

Shape Variable::shape() const {
  Shape lengths;
  for (const Dimension& dimension : dimensions) lengths.push_back(dimension.length);
  return lengths;
}

std::vector<double> Variable::fill_values() const {
  std::vector<double> fills = numbers("_FillValue");
  for (const double missing : numbers("missing_value")) fills.push_back(missing);
  with_default_fill(type, [&](auto fill) { fills.push_back(static_cast<double>(fill)); });
  for (double& fill : fills) fill = rounded(fill);
  std::erase_if(fills, [](double fill) { return !detail::is_finite(fill); });
  std::ranges::sort(fills);
  fills.erase(std::unique(fills.begin(), fills.end()), fills.end());
  return fills;
}

void Variable::read(const Shape& start, const Shape& count, void* values) const {
  check(nc_get_vara(group_id, id, start.data(), count.data(), values), where() + ": cannot read the values");
}

void Variable::write(const Shape& start, const Shape& count, const void* values) const {
  check(nc_put_vara(group_id, id, start.data(), count.data(), values), where() + ": cannot write the values");
}

std::vector<double> Variable::read_numbers() const {
  std::vector<double> values(size_of(shape()));
  check(nc_get_var_double(group_id, id, values.data()), where() + ": cannot read the values");
  return values;
}

std::vector<std::string> Variable::read_names() const {
  if (type != NC_CHAR || dimensions.size() != 2) return {};
  std::vector<std::string> names(dimensions[0].length, std::string(dimensions[1].length, '\0'));
  for (std::size_t row = 0; row < names.size(); ++row) {
    read({row, 0}, {1, dimensions[1].length}, names[row].data());
    names[row] = without_padding(names[row]);
  }
  return names;
}

std::string path_in(const std::string& group_path, const std::string& name) {
  return group_path.empty() ? name : group_path + '/' + name;
}

std::string parent_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "" : path.substr(0, slash);
}

const Variable* find_variable(const Contents& contents, const std::string& name, const std::string& group_path) {
  return find_nearest(contents, &Group::variables, name, group_path);
}

const Dimension* find_dimension(const Contents& contents, const std::string& name, const std::string& group_path) {
  return find_nearest(contents, &Group::dimensions, name, group_path);
}

std::vector<const Variable*> variables_of(const Contents& contents) {
  std::vector<const Variable*> variables;
  for (const Group& group : contents) {
    for (const Variable& variable : group.variables) variables.push_back(&variable);
  }
  return variables;
}

std::string listed(const std::vector<std::string>& words) {
  constexpr std::size_t most = 20;
  std::string text = words.empty() ? "none" : words.front();
  for (std::size_t k = 1; k < std::min(words.size(), most); ++k) text += ", " + words[k];
  return words.size() > most ? text + " and " + std::to_string(words.size() - most) + " more" : text;
}

std::string lower_case(std::string text) {
  for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return text;
}

}  // namespace mcsfb::netcdf
