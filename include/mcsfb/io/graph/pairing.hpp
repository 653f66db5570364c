// The rules for repeated entries, mirror images and zeros, which leave one value for each pair of vertices.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <numeric>
#include <string>
#include <vector>

#include "mcsfb/core/row_scaling.hpp"
#include "mcsfb/io/graph/entries.hpp"
#include "mcsfb/io/text/numbers.hpp"

namespace mcsfb::detail {

/// The entries (i, j) with i >= j of a Hermitian matrix, in compressed columns and without zeros.
struct LowerTriangle {
  std::vector<int> starts{};
  std::vector<int> rows{};
  Values values{};
};

inline bool has_loop(const LowerTriangle& lower) {
  for (int j = 0; j + 1 < std::ssize(lower.starts); ++j) {
    if (lower.starts[j] < lower.starts[j + 1] && lower.rows[lower.starts[j]] == j) return true;
  }
  return false;
}

/// Names an entry in a message.
inline std::string describe_entry(const Entries& entries, std::size_t entry) {
  const auto label = [&](int vertex) {
    return entries.vertices.names.empty() ? entries.vertices.label(vertex) : excerpt(entries.vertices.names[vertex]);
  };
  std::string text =
      concatenate("(", label(entries.places[entry].row), ", ", label(entries.places[entry].column), ") is ");
  const std::complex<double> value = entries.values[entry];
  value.imag() == 0 ? append_number(text, value.real()) : append_number(text, value);
  return text;
}

class EntryPairing {
 public:
  EntryPairing(Source& source, const Entries& entries, const GraphFileOptions& options)
      : source_(&source), entries_(&entries), options_(&options) {}

  LowerTriangle run() && {
    std::vector<int> ends;
    std::vector<Slot> slots = group_by_smaller_vertex(ends);
    triangle_.starts.reserve(ends.size() + 1);
    triangle_.starts.push_back(0);
    reserve_large(triangle_.rows, slots.size());
    triangle_.values.reserve(slots.size());
    Slot* next = slots.data();
    for (int column = 0; column < std::ssize(ends); ++column) {
      Slot* const end = slots.data() + ends[column];
      std::sort(next, end,
                [](const Slot& a, const Slot& b) { return a.key != b.key ? a.key < b.key : a.entry < b.entry; });
      while (next != end) {
        const int row = next->key / 2;
        const Direction lower = merge_repeats(next, end, 2 * row);
        const Direction upper = merge_repeats(next, end, 2 * row + 1);
        const std::complex<double> value = row == column ? diagonal_value(lower) : join(lower, upper);
        if (value == 0.0) continue;
        triangle_.rows.push_back(row);
        triangle_.values.push_back(value);
      }
      triangle_.starts.push_back(static_cast<int>(triangle_.rows.size()));
    }
    if (first_one_way_ >= 0 && any_two_way_ && entries_->symmetry == Symmetry::either) {
      refuse_directed(first_one_way_, -1);
    }
    if (repeats_ > 0) source_->note(repeats_, " repeated entries were counted once");
    return std::move(triangle_);
  }

 private:
  struct Slot {
    int key = 0;  ///< Twice the larger vertex, plus 1 above the diagonal.
    int entry = 0;
  };

  /// What the file gives for an ordered pair, conjugated if it lies above the diagonal.
  struct Direction {
    int entry = -1;
    std::complex<double> value{};
  };

  std::vector<Slot> group_by_smaller_vertex(std::vector<int>& ends) const {
    const auto& places = entries_->places;
    ends.assign(entries_->vertices.count, 0);
    for (const Entries::Place& place : places) ++ends[std::min(place.row, place.column)];
    std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0);
    std::vector<Slot> slots = large_vector<Slot>(std::ssize(places));
    for (int entry = 0; entry < std::ssize(places); ++entry) {
      const auto [row, column, unused] = places[entry];
      slots[ends[std::min(row, column)]++] = {row >= column ? 2 * row : 2 * column + 1, entry};
    }
    return slots;
  }

  Direction merge_repeats(Slot*& next, const Slot* end, int key) {
    Direction merged;
    for (; next != end && next->key == key; ++next) {
      const std::complex<double> listed = entries_->values[next->entry];
      const std::complex<double> value = key % 2 == 0 ? listed : std::conj(listed);
      if (merged.value == 0.0) {
        merged = {next->entry, value};
      } else if (options_->sum_duplicates || value == 0.0) {
        merged.value += value;
        if (!is_finite(std::abs(merged.value))) {
          source_->fail_at(line(next->entry), "the sum of the repeats overflows");
        }
      } else if (value == merged.value && !options_->is_operator) {
        ++repeats_;
      } else {
        source_->fail_at(line(next->entry), "a duplicate entry: ", describe_entry(*entries_, next->entry),
                         ", and on line ", line(merged.entry), " ", describe_entry(*entries_, merged.entry),
                         "; to add them up, set sum_duplicates (--sum-duplicates)");
      }
    }
    return merged;
  }

  double diagonal_value(const Direction& diagonal) {
    if (!options_->symmetrize && !agree(diagonal.value, std::conj(diagonal.value), diagonal.entry)) {
      source_->fail_at(line(diagonal.entry), "the diagonal of a Hermitian matrix is real, but ",
                       describe_entry(*entries_, diagonal.entry));
    }
    return diagonal.value.real();
  }

  std::complex<double> join(const Direction& lower, const Direction& upper) {
    const bool one_is_zero = lower.value == 0.0 || upper.value == 0.0;
    const int entry = lower.value == 0.0 && upper.entry >= 0 ? upper.entry : lower.entry;
    const int mirror = entry == lower.entry ? upper.entry : lower.entry;
    if (one_is_zero && (options_->symmetrize || lower.value == upper.value)) return lower.value + upper.value;
    if (mirror < 0 && entries_->symmetry != Symmetry::general) {
      if (first_one_way_ < 0 || entry < first_one_way_) first_one_way_ = entry;
      return lower.value + upper.value;
    }
    if (!options_->symmetrize && !agree(lower.value, upper.value, entry)) refuse_directed(entry, mirror);
    any_two_way_ = true;
    return lower.value == upper.value ? lower.value : 0.5 * lower.value + 0.5 * upper.value;
  }

  /// Up to rounding: of the values themselves in single precision, or of their rows' largest entries in double.
  bool agree(std::complex<double> a, std::complex<double> b, int entry) {
    if (a == b) return true;
    constexpr double relative = 4 * static_cast<double>(std::numeric_limits<float>::epsilon());
    constexpr double of_largest = 64 * std::numeric_limits<double>::epsilon();  // As in `hermitian_part`.
    const double gap = std::abs(a - b);
    if (gap <= relative * std::abs(a)) return true;
    if (largest_.empty()) find_largest_entries();
    const Entries::Place& place = entries_->places[entry];
    return gap <= of_largest * std::min(largest_[place.row], largest_[place.column]);
  }

  void find_largest_entries() {
    largest_.resize(entries_->vertices.count);
    for (std::size_t entry = 0; entry < entries_->places.size(); ++entry) {
      for (const int vertex : {entries_->places[entry].row, entries_->places[entry].column}) {
        largest_[vertex] = std::max(largest_[vertex], std::abs(entries_->values[entry]));
      }
    }
  }

  [[nodiscard]] bool is_row_scaled() const {
    std::vector<Eigen::Triplet<std::complex<double>>> triplets;
    triplets.reserve(entries_->places.size());
    for (std::size_t entry = 0; entry < entries_->places.size(); ++entry) {
      triplets.emplace_back(entries_->places[entry].row, entries_->places[entry].column, entries_->values[entry]);
    }
    Eigen::SparseMatrix<std::complex<double>> matrix(entries_->vertices.count, entries_->vertices.count);
    matrix.setFromTriplets(triplets.begin(), triplets.end());
    return is_row_scaled_hermitian(matrix);
  }

  [[noreturn]] void refuse_directed(int entry, int mirror) const {
    std::string other = mirror < 0 ? "the reverse is not listed" : describe_entry(*entries_, mirror);
    if (mirror >= 0 && line(mirror) > 0) other = concatenate("on line ", line(mirror), " ", other);
    source_->fail_at(
        line(entry), options_->is_operator ? "the matrix is not Hermitian: " : "the graph is directed, not symmetric: ",
        describe_entry(*entries_, entry), ", but ", other,
        options_->is_operator && is_row_scaled() ? row_scaling_advice
                                                 : "; to join the two directions, set symmetrize (--symmetrize)");
  }

  [[nodiscard]] Index line(int entry) const { return entries_->places[entry].line; }

  Source* source_;
  const Entries* entries_;
  const GraphFileOptions* options_;
  LowerTriangle triangle_;
  std::vector<double> largest_;  // Of each row. Found only if a pair disagrees.
  Index repeats_ = 0;
  int first_one_way_ = -1;
  bool any_two_way_ = false;
};

}  // namespace mcsfb::detail
