#include "report.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace mcsfb::cli {
namespace {

template <class... Format>
std::string number_text(double value, Format... format) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, format...).ptr};
}

}  // namespace

std::string exact_text(double value) {
  return number_text(value);
}

std::string short_text(double value) {
  return number_text(value, std::chars_format::general, 4);
}

std::string shortfall(const SolveReport& outcome) {
  return "did not converge: after " + std::to_string(outcome.iterations) + " iterations its residual is " +
         short_text(outcome.residual) + " (see --max-iterations)";
}

void Report::add_word(const std::string& name, const std::string& word) {
  fields_.push_back({name, '"' + word + '"', word});
}

void Report::add(const std::string& name, bool value) {
  fields_.push_back({name, value ? "true" : "false", value ? "yes" : "no"});
}

void Report::add(const std::string& name, Index value) {
  fields_.push_back({name, std::to_string(value), std::to_string(value)});
}

void Report::add(const std::string& name, double value) {
  fields_.push_back({name, std::isfinite(value) ? exact_text(value) : "null", short_text(value)});
}

template <class Value>
void Report::add_list(const std::string& name, const std::vector<Value>& values, const std::string& gap) {
  Report members;
  for (const Value& value : values) members.add(name, value);
  Field list{name, "[", ""};
  for (const Field& member : members.fields_) {
    const bool is_first = &member == &members.fields_.front();
    list.json += (is_first ? "" : ", ") + member.json;
    list.text += (is_first ? "" : gap) + member.text;
  }
  list.json += ']';
  fields_.push_back(list);
}

void Report::add(const std::string& name, const std::vector<Index>& values) {
  add_list(name, values, " ");
}

void Report::add(const std::string& name, const std::vector<double>& values) {
  add_list(name, values, " ");
}

void Report::add(const SolveReport& outcome) {
  add("converged", outcome.converged);
  add("iterations", outcome.iterations);
  add("residual", outcome.residual);
}

void Report::add_columns(const std::string& name, const Matrix<double>& columns) {
  std::vector<std::vector<double>> lists;
  for (const auto& column : columns.colwise()) lists.emplace_back(column.begin(), column.end());
  if (lists.size() == 1) return add(name, lists.front());
  add_list(name, lists, " | ");
}

std::string Report::json() const {
  std::string result;
  for (const Field& field : fields_) result += (result.empty() ? "\"" : ", \"") + field.name + "\": " + field.json;
  return "{" + result + "}\n";
}

std::string Report::text() const {
  std::size_t width = 0;
  for (const Field& field : fields_) width = std::max(width, field.name.size());
  std::string result = introduction;
  for (const Field& field : fields_) {
    std::string label = field.name;
    std::ranges::replace(label, '_', ' ');
    label.resize(width + 2, ' ');
    result += label + field.text + '\n';
  }
  return result;
}

}  // namespace mcsfb::cli
