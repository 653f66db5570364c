// Edge lists: a row for each edge, with two vertices and perhaps a weight.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "mcsfb/io/graph/edge_warnings.hpp"

namespace mcsfb::detail {

/// The weight in NetworkX's `{'weight': 2.5}` or `{'weight': np.float64(2.5)}`, which is 1 if there is none.
inline std::string_view weight_among_attributes(std::string_view cell) {
  const std::size_t key = std::min(cell.find("'weight':"), cell.find("\"weight\":"));
  if (key == std::string_view::npos) return "1";
  std::string_view value = cell.substr(cell.find(':', key) + 1);
  value = trim(value.substr(0, value.find_first_of(",}")));
  if (value.starts_with("np.") && value.ends_with(')')) {
    value.remove_suffix(1);
    value.remove_prefix(value.find('(') + 1);
  }
  return value;
}

class EdgeListReader {
 public:
  EdgeListReader(Source& source, const GraphFileOptions& options)
      : source_(&source),
        options_(&options),
        table_(source, options.text, edge_header_test(options.end_columns)),
        columns_(find_edge_columns(source, table_, options)),
        named_(options.numbering == Numbering::names ||
               (options.numbering == Numbering::automatic && (table_.kind(columns_.ends[0]) == ColumnKind::words ||
                                                              table_.kind(columns_.ends[1]) == ColumnKind::words))) {}

  Entries read() && {
    entries_.has_values = columns_.weight.has_value();
    for (const std::size_t end : columns_.ends) entries_.columns.push_back(table_.column_label(end));
    if (columns_.weight) entries_.columns.push_back(table_.column_label(*columns_.weight));
    NumberReader numbers(*source_, options_->text.decimal_comma, table_.separator() == ';');
    entries_.reserve(std::min(line_after(source_->bytes), limits::file_entries));
    while (table_.next()) {
      if (std::ssize(entries_.places) == limits::file_entries) fail("more than ", limits::file_entries, " edges");
      const Index from = read_vertex(table_.cell(columns_.ends[0]));
      const Index to = read_vertex(table_.cell(columns_.ends[1]));
      std::string_view weight = columns_.weight ? table_.cell(*columns_.weight) : "1";
      if (weight.starts_with('{') && weight.ends_with('}')) weight = weight_among_attributes(weight);
      entries_.add(from, to, numbers.read(weight, table_.line()), table_.line());
      for (const std::size_t column : columns_.blank) {
        if (table_.cell(column).empty()) continue;
        fail("column ", column + 1, " was empty until here; set weight_column (--weight-column)");
      }
    }
    numbers.finish();
    warn_of_misreadings();
    if (named_) {
      refuse_ambiguous_rows();
      if (options_->bipartite) separate_named_sides();
      sort_names();
      warn_of_similar_names(*source_, entries_.vertices.names);
    } else {
      refuse_size_line();
      resolve_numbering();
    }
    return std::move(entries_);
  }

 private:
  static constexpr std::string_view use_header = "; set header (--header or --no-header)";
  static constexpr std::string_view use_names = "; if these are names, set numbering (--numbering names)";

  template <class... Parts>
  [[noreturn]] void fail(const Parts&... parts) const {
    source_->fail_at(table_.line(), parts...);
  }

  Index read_vertex(std::string_view cell) {
    if (cell.empty()) fail("a vertex is missing");
    if (named_) {
      const auto [place, is_new] = numbers_of_names_.try_emplace(normalized_text(cell), entries_.vertices.names.size());
      if (is_new) add_name(place->first);
      return place->second;
    }
    const Index least = options_->numbering == Numbering::from_one ? 1 : 0;
    const Index number = parse_count(cell);
    if (number < least || number > limits::vertices) {
      fail("a vertex must be a whole number between ", least, " and ", limits::vertices, ", but is ", excerpt(cell),
           use_names);
    }
    smallest_ = std::min(smallest_, number);
    if (number > largest_) largest_line_ = table_.line();
    largest_ = std::max(largest_, number);
    return number;
  }

  void add_name(const std::string& name) {
    if (name.empty()) fail("a vertex is missing");
    // Three accented letters in a row, of two bytes each, are some other script read as Windows-1252.
    const auto is_high = [](char c, int) { return static_cast<unsigned char>(c) >= 0x80; };
    if (source_->encoding_is_guessed && std::search_n(name.begin(), name.end(), 6, 0, is_high) != name.end()) {
      fail("the name ", excerpt(name), " is in an unknown code page; set encoding (--encoding), as in cp1251 or gbk");
    }
    if (is_comment(name)) comment_like_line_ = table_.line();
    entries_.vertices.names.push_back(name);
  }

  [[nodiscard]] bool may_have_unnoticed_header() const {
    return !options_->text.header && table_.headers().empty() && !columns_.weight;
  }

  /// The first row of some formats gives the numbers of vertices and edges.
  void refuse_size_line() const {
    constexpr std::size_t fewest_rows = 5;  // Fewer can agree by chance.
    const auto& places = entries_.places;
    if (!may_have_unnoticed_header() || places.size() < fewest_rows) return;
    if (places[0].column != std::ssize(places) - 1) return;
    int largest = 0;
    for (std::size_t i = 1; i < places.size(); ++i) largest = std::max({largest, places[i].row, places[i].column});
    if (places[0].row != largest + (smallest_ == 0 ? 1 : 0)) return;
    source_->fail_at(places[0].line, "this row may be an edge, or the numbers of vertices and edges", use_header);
  }

  void resolve_numbering() {
    const bool automatic = options_->numbering == Numbering::automatic;
    const Index stated = options_->vertex_count;
    if (automatic && smallest_ > 0 && largest_ < stated) {
      source_->fail("the vertices may be numbered from 0 or from 1; set numbering (--numbering 0 or --numbering 1)");
    }
    const int first = options_->numbering == Numbering::from_one || (automatic && smallest_ > 0) ? 1 : 0;
    if (options_->bipartite) separate_numbered_sides(first);
    const Index most = stated > 0 ? stated : most_vertices(std::ssize(entries_.places));
    if (largest_ - first >= most) {
      source_->fail_at(largest_line_, "vertex ", largest_, " is too large: the limit here is ", most, " vertices",
                       use_names);
    }
    entries_.vertices = {.count = std::max(stated, largest_ - first + 1), .first = first};
    for (Entries::Place& place : entries_.places) place = {place.row - first, place.column - first, place.line};
    if (!automatic || (stated == 0 && warn_of_sparse_numbers(*source_, entries_))) return;
    if (smallest_ > 1) source_->note("there is no vertex 0 or 1; the numbers were counted from 1");
  }

  /// Where all cells are words, a header looks like an edge, and an edge may look like a comment.
  void refuse_ambiguous_rows() const {
    if (comment_like_line_ > 0 && table_.passed_comment()) {
      source_->fail_at(comment_like_line_, "a name starts as the file's comments do, so that these may be edges; ",
                       "put such names in quotes and remove the comments");
    }
    const auto& places = entries_.places;
    if (!may_have_unnoticed_header() || places.size() < 3) return;
    const bool recurs = std::any_of(places.begin() + 1, places.end(),
                                    [](const Entries::Place& place) { return std::min(place.row, place.column) < 2; });
    if (recurs || is_number(entries_.vertices.names[0])) return;
    source_->fail_at(places[0].line, "this row may be a header or an edge, since its names occur nowhere else",
                     use_header);
  }

  /// A name in both columns is two vertices.
  void separate_named_sides() {
    std::vector<bool> on_first_side(entries_.vertices.names.size());
    for (const Entries::Place& place : entries_.places) on_first_side[place.row] = true;
    for (Entries::Place& place : entries_.places) {
      if (!on_first_side[place.column]) continue;
      place.column = static_cast<int>(read_vertex(entries_.vertices.names[place.column] + " (2)"));
    }
  }

  /// The numbers of the second column go on from the largest of the first.
  void separate_numbered_sides(int first) {
    int offset = 0;
    for (const Entries::Place& place : entries_.places) offset = std::max(offset, place.row + 1 - first);
    for (Entries::Place& place : entries_.places) {
      place.column += offset;
      largest_ = std::max<Index>(largest_, place.column);
    }
  }

  void warn_of_misreadings() {
    if (!options_->bipartite) warn_of_bipartite_mark(*source_);
    warn_of_edge_numbers(*source_, table_, columns_, entries_);
    if (!columns_.weight || options_->distances || options_->is_operator) return;
    warn_of_lengths(*source_, table_, *columns_.weight);
    if (options_->weight_column.empty()) warn_of_time_stamps(*source_, table_, *columns_.weight, entries_.values);
  }

  /// So that the matrix does not depend on the order of the rows.
  void sort_names() {
    std::vector<std::string>& names = entries_.vertices.names;
    std::sort(names.begin(), names.end(), in_natural_order);
    std::vector<int> rank(names.size());
    for (std::size_t i = 0; i < names.size(); ++i) rank[numbers_of_names_.at(names[i])] = static_cast<int>(i);
    for (Entries::Place& place : entries_.places) place = {rank[place.row], rank[place.column], place.line};
    entries_.vertices.count = std::ssize(names);
  }

  Source* source_;
  const GraphFileOptions* options_;
  Table table_;
  EdgeColumns columns_;
  bool named_;
  Entries entries_{.symmetry = Symmetry::either};
  std::unordered_map<std::string, Index> numbers_of_names_;
  Index comment_like_line_ = 0;
  Index smallest_ = limits::vertices;
  Index largest_ = -1;
  Index largest_line_ = 0;
};

}  // namespace mcsfb::detail
