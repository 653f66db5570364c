// Prediction on the graph for labels, exact values and signals that change in few places. A signal becomes whole steps
// first. Row after row, each is then predicted by the median of its earlier neighbours. No weight is read.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "mcsfb/codec/entropy/magnitude_model.hpp"
#include "mcsfb/codec/mask.hpp"

namespace mcsfb::detail {

/// What the median is taken of.
enum class Median : unsigned {
  none,     ///< The signal is interpolated instead.
  values,   ///< The numbers of steps.
  ranks,    ///< Their ranks in a table of the distinct ones.
  updates,  ///< The numbers of steps, in rows that differ from the nearest reference.
  changes,  ///< Their differences from the nearest reference, in rows that have one.
};

inline bool needs_reference(Median median) {
  return median >= Median::updates;
}

/// The nearest whole number of steps of `width` lattice points.
inline Word steps_of(Word point, Word width) {
  if (width == 1) return point;
  constexpr auto step = static_cast<std::int64_t>(format::step_width);
  const std::int64_t shifted = as_signed(point + step / 2);
  return static_cast<Word>(shifted / step - (shifted % step < 0 ? 1 : 0));
}

/// The lower median. It reorders the values.
inline Word median_of(std::vector<std::int64_t>& values) {
  const auto middle = values.begin() + (std::ssize(values) - 1) / 2;
  std::nth_element(values.begin(), middle, values.end());
  return static_cast<Word>(*middle);
}

/// The distinct values in the rows that have a code, in rising order.
inline std::vector<std::int64_t> distinct_values(std::span<const Word> values, const Mask& mask) {
  std::vector<std::int64_t> table;
  for (Index row = 0; row < std::ssize(values); ++row) {
    if (mask.has_code(row) && (table.empty() || table.back() != as_signed(values[row])))
      table.push_back(as_signed(values[row]));
  }
  std::ranges::sort(table);
  table.erase(std::unique(table.begin(), table.end()), table.end());
  return table;
}

/// For a preview: the rows of the levels from `depth` on become the medians of their neighbours in earlier rungs.
inline void extend_by_medians(const Pyramid& pyramid, int depth, std::span<Word> x) {
  std::vector<std::int64_t> around;
  for (int m = depth; m < pyramid.depth(); ++m) {
    for (const Adjacency& rung : pyramid.levels()[m].rungs) {
      for (Index row = rung.first; row < rung.last; ++row) {
        around.clear();
        rung.for_each_neighbour(row, [&](Index other, Word) { around.push_back(as_signed(x[other])); });
        x[row] = median_of(around);
      }
    }
  }
}

class MedianModel {
 public:
  explicit MedianModel(const Pyramid& pyramid) : pyramid_(&pyramid) {}

  /// Codes `steps` on the first `depth` levels. A row without a code takes the `reference`, or else the latest symbol.
  template <class Coder>
  void code(Coder& coder, Median median, int depth, const Mask& mask, std::span<const Word> reference,
            std::span<Word> steps) {
    std::vector<std::int64_t> table;
    if (median == Median::ranks) table = code_table(coder, distinct_values(steps, mask));
    if (table.size() == 1) return std::fill(steps.begin(), steps.end(), table[0]);
    // What the medians are taken of: steps, ranks or differences.
    std::vector<Word> symbols(steps.size());
    changed_.resize(steps.size());
    sizes_.resize(steps.size());
    Word latest = 0;
    Neighbours around;
    pyramid_->for_each_row(depth, [&](Index row, const Adjacency& graph) {
      const Word origin = median == Median::changes ? reference[row] : 0;
      const auto value_of = [&](Word symbol) {
        return table.empty() ? symbol + origin : static_cast<Word>(table[symbol]);
      };
      around.clear();
      graph.for_each_neighbour(row, [&](Index other, Word) {
        if (other > row || !mask.has_code(other)) return;
        ++around.counts[changed_[other]];
        if (changed_[other] == 0 && median == Median::changes) return;
        around.symbols.push_back(as_signed(symbols[other]));
        around.rows.push_back(other);
        around.size += sizes_[other];
      });
      bool changed = mask.has_code(row);
      if (changed && needs_reference(median)) {
        BitModel& model = is_changed_[changed_[row]][std::min(around.counts[0], 3U)][std::min(around.counts[1], 3U)];
        changed = coder.bit(model, steps[row] != reference[row]);
      }
      changed_[row] = changed ? 1 : 0;
      if (changed) {
        const Word symbol = table.empty() ? steps[row] - origin
                                          : std::ranges::lower_bound(table, as_signed(steps[row])) - table.begin();
        latest = code_symbol(coder, row, symbol, latest, around, table.size());
        require(table.empty() || latest < table.size(), "a rank is outside its table");
      }
      steps[row] = !changed && needs_reference(median) ? reference[row] : value_of(latest);
      symbols[row] = needs_reference(median) ? steps[row] - origin : latest;
    });
  }

 private:
  /// A row's earlier neighbours that have a code.
  struct Neighbours {
    std::vector<Index> rows;
    std::vector<std::int64_t> symbols;
    std::array<unsigned, 2> counts{};  ///< Of those that equal the reference, and of the others.
    Word size = 0;                     ///< The sum of their residuals' sizes.

    void clear() {
      symbols.clear();
      rows.clear();
      counts = {};
      size = 0;
    }
  };

  template <class Coder>
  std::vector<std::int64_t> code_table(Coder& coder, std::vector<std::int64_t> table) {
    const Word count = table_size_.code(coder, table.size() - 1) + 1;
    require(count - 1 < static_cast<Word>(pyramid_->size()), "a table has more values than there are vertices");
    table.resize(count);
    const Word least = magnitude_of(table[0]);
    const auto width = static_cast<unsigned>(coder.raw(std::bit_width(least), 7));
    require(width <= 64, "a table's first value is too wide");
    table[0] = code_sign(coder, table[0], code_raw(coder, least, width));
    for (std::size_t k = 1; k < count; ++k) {
      const Word next = static_cast<Word>(table[k - 1]) + 1;
      table[k] = as_signed(next + gap_.code(coder, static_cast<Word>(table[k]) - next));
    }
    return table;
  }

  /// Whether the symbol is the median, and else its side and its distance.
  template <class Coder>
  Word code_symbol(Coder& coder, Index row, Word symbol, Word latest, Neighbours& around, std::size_t ranks) {
    const Word count = around.symbols.size();
    if (count == 0) around.symbols.push_back(as_signed(latest));
    const auto [least, most] = std::ranges::minmax(around.symbols);
    const Word median = least == most ? static_cast<Word>(least) : median_of(around.symbols);
    const auto agreeing = static_cast<Word>(std::ranges::count(around.symbols, as_signed(median)));
    const auto nearby = static_cast<Size>((around.size + recent_) / (count + 1));
    const Size spread = size_of(static_cast<Word>(most) - static_cast<Word>(least));
    const Size expected = spread > 0 ? blend(nearby, spread, format::spread_weight) : nearby;
    const std::int64_t residual = as_signed(symbol - median);
    const Word activity = std::min<Word>(std::bit_width(nearby / (one_bit / 16)), 7);
    Word magnitude = 0;
    symbol = median;
    if (coder.bit(misses_[activity][count > 0 ? std::min<Word>(agreeing, 3) : 0]
                         [std::min<Word>(around.symbols.size() - agreeing, 2)],
                  residual != 0)) {
      const bool at_end = ranks > 0 && (median == 0 || median == ranks - 1);
      const bool below =
          at_end
              ? median > 0
              : coder.bit(is_below_[least < as_signed(median) ? 1 : 0][most > as_signed(median) ? 1 : 0], residual < 0);
      const Size table = 2 * MagnitudeModel::size_class(expected) + (spread > 0 ? 1 : 0);
      const Size shift = MagnitudeModel::shift(expected);
      const Word excess = magnitude_of(residual) - 1;
      magnitude = 1;
      if (ranks != 2)
        magnitude += distance_.code_rest(coder, distance_.code_symbol(coder, table, shift, excess), shift, excess);
      symbol += below ? -magnitude : magnitude;
    }
    const Size size = size_of(magnitude);
    sizes_[row] = (size + nearby) / 2;
    recent_ = blend(recent_, size, format::latest_weight);
    for (const Index other : around.rows) sizes_[other] = blend(sizes_[other], size, format::feedback_weight);
    return symbol;
  }

  const Pyramid* pyramid_;
  // For each row, as of this signal if it has reached the row, and else of the one before.
  std::vector<std::uint8_t> changed_;
  std::vector<Size> sizes_;
  Size recent_ = one_bit;  ///< A moving average of the residuals' sizes.
  std::array<std::array<std::array<BitModel, 4>, 4>, 2> is_changed_{};
  std::array<std::array<std::array<BitModel, 3>, 4>, 8> misses_{};
  std::array<std::array<BitModel, 2>, 2> is_below_{};
  MagnitudeModel distance_{2};
  GammaModel table_size_;
  GammaModel gap_;
};

}  // namespace mcsfb::detail
