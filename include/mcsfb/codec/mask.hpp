// The mask of a signal says which rows hold zeros, and which hold marks such as NaN. Neither has a code. A row's kind
// is coded as up to two bits, given the kinds of its neighbours and the mask of the nearest earlier signal.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "mcsfb/codec/entropy/range_coder.hpp"
#include "mcsfb/codec/pyramid.hpp"

namespace mcsfb::detail {

struct Mask {
  /// Only the logarithmic mapping needs `negative`. The others have the sign in the lattice point.
  enum Kind : std::uint8_t { plain, negative, zero, mark };

  std::vector<std::uint8_t> kinds{};  ///< For each row.
  std::vector<Word> marks{};          ///< The bits of the double in each row that is a mark.

  bool operator==(const Mask&) const = default;

  [[nodiscard]] bool has_code(Index row) const { return kinds[row] < zero; }
};

/// Signals with equal masks share one.
using SharedMask = std::shared_ptr<const Mask>;

class MaskModel {
 public:
  /// The decoder passes a mask of plain rows, and gets it filled in.
  template <class Coder>
  void code(Coder& coder, const Pyramid& pyramid, Mask& mask, const Mask& before) {
    std::array<bool, 4> used{};
    for (const std::uint8_t kind : mask.kinds) used[kind] = true;
    for (std::size_t kind = 0; kind < used.size(); ++kind) used[kind] = coder.bit(is_used_[kind], used[kind]);
    const bool has_codes = used[Mask::plain] || used[Mask::negative];
    const bool has_others = used[Mask::zero] || used[Mask::mark];
    std::size_t marks = 0;
    pyramid.for_each_row(pyramid.depth(), [&](Index row, const Adjacency& graph) {
      const unsigned kind = mask.kinds[row];
      const unsigned was = before.kinds[row];
      std::array<unsigned, 4> counts{};  // Of the earlier neighbours of each kind.
      unsigned changed = 0;              // Earlier neighbours that differ from the mask before.
      unsigned border = 0;               // Later neighbours that differed from this row.
      graph.for_each_neighbour(row, [&](Index other, Word) {
        const unsigned earlier = other < row ? 1 : 0;
        counts[mask.kinds[other]] += earlier;
        changed += mask.kinds[other] != before.kinds[other] ? earlier : 0;
        border += before.kinds[other] != was ? 1 - earlier : 0;
      });
      const auto decide = [&](unsigned question, unsigned against, unsigned in_favour, bool was_so, bool value) {
        const unsigned around = 4 * std::min(against, 3U) + std::min(in_favour, 3U);
        const unsigned history = 9 * (was_so ? 1 : 0) + 3 * std::min(changed, 2U) + std::min(border, 2U);
        return coder.bit(models_[question][around][history], value);
      };
      const bool other = has_codes && has_others
                             ? decide(2, counts[0] + counts[1], counts[2] + counts[3], was >= 2, kind >= 2)
                             : has_others;
      const unsigned pair = other ? 2 : 0;
      const bool second = used[pair] && used[pair + 1]
                              ? decide(pair / 2, counts[pair], counts[pair + 1], was == pair + 1, kind == pair + 1)
                              : used[pair + 1];
      mask.kinds[row] = static_cast<std::uint8_t>(pair + (second ? 1 : 0));
      if (mask.kinds[row] != Mask::mark) return;
      if (marks == mask.marks.size()) mask.marks.emplace_back();
      code_mark(coder, mask.marks[marks++]);
    });
  }

 private:
  /// A mark is one of the latest four, or new. It then moves to the front.
  template <class Coder>
  void code_mark(Coder& coder, Word& bits) {
    std::size_t k = 0;
    while (k < latest_.size() && !coder.bit(is_latest_[k], bits == latest_[k])) ++k;
    if (k == latest_.size()) latest_[--k] = code_raw(coder, bits, 64);
    for (; k > 0; --k) std::swap(latest_[k], latest_[k - 1]);
    bits = latest_[0];
  }

  std::array<BitModel, 4> is_used_{};
  std::array<std::array<std::array<BitModel, 18>, 16>, 3> models_{};
  std::array<BitModel, 4> is_latest_{};
  std::array<Word, 4> latest_{0x7FF8000000000000U, 0x8000000000000000U};  // The usual NaN, and -0.
};

}  // namespace mcsfb::detail
