#include "report.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <utility>

#include "mcsfb/core/finite.hpp"

namespace mcsfb::cli {
namespace {

template <class... Format>
std::string number_text(double value, Format... format) {
  std::array<char, 32> buffer{};
  return {buffer.data(), std::to_chars(buffer.data(), buffer.data() + buffer.size(), value, format...).ptr};
}

/// A column's name may hold quotes and line ends.
std::string json_string(const std::string& word) {
  std::string result = "\"";
  for (const char c : word) {
    if (static_cast<unsigned char>(c) < ' ') {
      result += {'\\', 'u', '0', '0', "01"[c / 16], "0123456789abcdef"[c % 16]};
    } else {
      if (c == '"' || c == '\\') result += '\\';
      result += c;
    }
  }
  return result + '"';
}

std::string label_of(std::string name) {
  std::ranges::replace(name, '_', ' ');
  return name;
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

std::string type_name(bool is_complex, bool is_single_precision) {
  if (is_complex) return is_single_precision ? "complex64" : "complex128";
  return is_single_precision ? "float32" : "float64";
}

void Report::add_field(Field field) {
  const auto earlier = std::ranges::find(fields_, field.name, &Field::name);
  (earlier == fields_.end() ? fields_.emplace_back() : *earlier) = std::move(field);
}

void Report::add_word(const std::string& name, const std::string& word) {
  add_field({name, json_string(word), word});
}

void Report::add_words(const std::string& name, const std::vector<std::string>& words) {
  constexpr std::size_t most_shown = 8;
  Field list{name, "[", ""};
  for (std::size_t k = 0; k < words.size(); ++k) {
    const std::string gap = k == 0 ? "" : ", ";
    list.json += gap + json_string(words[k]);
    if (k < most_shown) list.text += gap + words[k];
  }
  list.json += ']';
  std::ranges::replace_if(
      list.text, [](unsigned char c) { return c < ' '; }, '?');
  if (words.size() > most_shown) list.text += " and " + std::to_string(words.size() - most_shown) + " more";
  add_field(list);
}

void Report::add(const std::string& name, bool value) {
  add_field({name, value ? "true" : "false", value ? "yes" : "no"});
}

void Report::add(const std::string& name, Index value) {
  add_field({name, std::to_string(value), std::to_string(value)});
}

void Report::add(const std::string& name, double value) {
  add_field({name, detail::is_finite(value) ? exact_text(value) : "null", short_text(value)});
}

template <class Value>
void Report::add_list(const std::string& name, const std::vector<Value>& values, const std::string& gap) {
  Field list{name, "[", ""};
  for (const Value& value : values) {
    Report member;
    member.add(name, value);
    const bool is_first = &value == &values.front();
    list.json += (is_first ? "" : ", ") + member.fields_.front().json;
    list.text += (is_first ? "" : gap) + member.fields_.front().text;
  }
  list.json += ']';
  add_field(list);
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

void Report::add_table(const std::string& name, const std::vector<Report>& rows) {
  Field table{name, "[", ""};
  for (const Report& row : rows) {
    table.json += (&row == rows.data() ? "" : ", ") + row.json();
    table.json.pop_back();
  }
  table.json += ']';
  std::vector<std::string> lines(rows.size() + 1, rows.empty() ? "none" : "");
  for (std::size_t column = 0; !rows.empty() && column < rows.front().fields_.size(); ++column) {
    if (std::ranges::all_of(rows, [&](const Report& row) { return row.fields_[column].text.empty(); })) continue;
    std::size_t width = 0;
    for (const std::string& line : lines) width = std::max(width, line.empty() ? 0 : line.size() + 2);
    for (std::size_t k = 0; k < lines.size(); ++k) {
      lines[k].resize(width, ' ');
      lines[k] += k == 0 ? label_of(rows.front().fields_[column].name) : rows[k - 1].fields_[column].text;
    }
  }
  for (const std::string& line : lines) table.text += (table.text.empty() ? "" : "\n") + line;
  add_field(table);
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
    std::string label = label_of(field.name);
    label.resize(width + 2, ' ');
    result += label;
    for (const char c : field.text) result += c == '\n' ? c + std::string(label.size(), ' ') : std::string(1, c);
    result += '\n';
  }
  return result;
}

}  // namespace mcsfb::cli
