// The iterated bank apart from the matrix type: its design, and the way between a caller's signals and the lifting
// scheme, which computes in double precision on real vectors.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>
#include <numeric>
#include <string_view>
#include <utility>
#include <vector>

#include "mcsfb/core/spare.hpp"
#include "mcsfb/lifting/scheme.hpp"
#include "mcsfb/transform/coefficients.hpp"

namespace mcsfb::detail {

/// The halves of the edges' hash differ by 1 or more if they differ at all, which is far beyond the tolerance.
inline Fingerprint fingerprint_of(const GraphDigest& digest, double tolerance) {
  return {{static_cast<double>(digest.edges >> 32U), static_cast<double>(digest.edges & 0xFFFFFFFFU),
           GraphDigest::as_change(digest.weights[0]), GraphDigest::as_change(digest.weights[1])},
          tolerance};
}

class IteratedBank {
 public:
  IteratedBank(Weights weights, int most_bands, bool shrinking, const ProgressCallback& progress)
      : scheme_(Hierarchy(std::move(weights), progress, most_bands,
                          shrinking ? HierarchyRule::shrinking : HierarchyRule::independent),
                progress) {
    const Hierarchy& hierarchy = scheme_.hierarchy();
    Design design{.method = Method::iterated,
                  .vertices = hierarchy.vertices(),
                  .fingerprint = fingerprint_of(hierarchy.digest(), hierarchy.tolerance()),
                  .band_ends = {0},
                  .sets = VertexSets(hierarchy.depth()),
                  .shrinking = shrinking};
    std::vector<int> band_of(design.vertices);
    std::vector<Index> next;  // Of each band, among the coefficients.
    for (int m = 0; m < hierarchy.depth(); ++m) {
      const Level& level = hierarchy.levels()[m];
      design.band_ends.push_back(static_cast<double>(level.size()));
      design.sets[m].resize(level.size() - level.first_own_row());
      next.push_back(level.first_own_row());
      for (Index row = next[m], end = level.size(); row < end; ++row) band_of[hierarchy.vertex_of_row()[row]] = m;
    }
    std::vector<Row> place(design.vertices);
    for (Index vertex = 0; vertex < design.vertices; ++vertex) {
      const int m = band_of[vertex];
      place[vertex] = static_cast<Row>(next[m]++);
      design.sets[m][place[vertex] - static_cast<Row>(design.band_ends[m])] = vertex;
    }
    places_.reserve(design.vertices);
    for (const Vertex vertex : hierarchy.vertex_of_row()) places_.push_back(place[vertex]);
    design_ = std::make_shared<const Design>(std::move(design));
  }

  [[nodiscard]] const std::shared_ptr<const Design>& design() const { return design_; }

  [[nodiscard]] bool depends_on_rule() const { return scheme_.hierarchy().depends_on_rule(); }

  /// Throws unless `other` has the atoms of this bank.
  void require_same_atoms(const Design& other) const {
    require_usable(other, Method::iterated, design_->vertices, design_->fingerprint);
    require(other.shrinking == design_->shrinking || !depends_on_rule(),
            "the design's levels follow the rule of another format version; make the bank from the design");
    require(other.bands() == design_->bands(), "the design has ", other.bands(), " bands, but this bank has ",
            design_->bands(), "; make the bank from the design");
    require(other.band_ends == design_->band_ends && (other.sets[0].empty() || other.sets == design_->sets),
            "the design's bands are not those of this graph");
  }

  [[nodiscard]] const Level& level(int m) const {
    require_in_range("the level", m, 0, design_->bands() - 1);
    return scheme_.hierarchy().levels()[m];
  }

  /// In increasing order.
  [[nodiscard]] std::vector<Index> level_vertices(int m) const {
    std::vector<Index> vertices(level(m).vertex_of_node.begin(), level(m).vertex_of_node.end());
    sort_vertices(vertices);
    return vertices;
  }

  /// Numbered as in `level_vertices`.
  template <class Real>
  [[nodiscard]] Eigen::SparseMatrix<Real> level_graph(int m) const {
    const RealMatrix& graph = level(m).graph;
    const std::vector<Row> rank = ranks(m);
    std::vector<Eigen::Triplet<Real>> entries;
    entries.reserve(graph.values.size());
    for (Node i = 0; i < graph.pattern.size(); ++i) {
      for (auto k = graph.pattern.starts[i]; k < graph.pattern.starts[i + 1]; ++k) {
        // The two triangles were summed in different orders, so one stands for both.
        const Node j = graph.pattern.columns[k];
        if (j < i) continue;
        const auto weight = static_cast<Real>(graph.values[k] * scheme_.hierarchy().weight_unit());
        entries.emplace_back(rank[i], rank[j], weight);
        entries.emplace_back(rank[j], rank[i], weight);
      }
    }
    Eigen::SparseMatrix<Real> adjacency(level(m).size(), level(m).size());
    adjacency.setFromTriplets(entries.begin(), entries.end());
    return adjacency;
  }

  template <class Scalar>
  [[nodiscard]] Coefficients<Scalar> analyze(const Signals<Scalar>& signals, const ProgressCallback& progress) const {
    require_signals(signals, design_->vertices);
    const Level& finest = level(design_->bands() - 1);
    const auto source = [&](Index row) { return std::pair(finest.vertex_at(row), 1.0); };
    const auto target = [&](Index row) { return std::pair(places_[row], scheme_.atom_norm(row)); };
    const auto lift = [&](Block<double>& values, Predictor& predictor, const auto& advance) {
      scheme_.analyze(values, predictor, advance);
    };
    return {design_, transform<Scalar>(signals, finest, source, lift, target, progress, "analyzing")};
  }

  /// The signal on level `m`, numbered as in `level_vertices`.
  template <class Scalar>
  [[nodiscard]] Matrix<Scalar> synthesize(const Signals<Scalar>& coefficients, int m,
                                          const ProgressCallback& progress) const {
    const Level& last = level(m);
    const std::vector<Row> coarse_ranks = last.size() < design_->vertices ? ranks(m) : std::vector<Row>();
    const std::vector<Row>& rank = coarse_ranks.empty() ? last.vertex_of_node : coarse_ranks;
    const auto source = [&](Index row) { return std::pair(places_[row], 1 / scheme_.atom_norm(row)); };
    const auto target = [&](Index row) { return std::pair(rank[last.node_of_row[row]], 1.0); };
    const auto lift = [&](Block<double>& values, Predictor& predictor, const auto& advance) {
      scheme_.synthesize(values, m, predictor, advance);
    };
    return transform<Scalar>(coefficients, last, source, lift, target, progress, "synthesizing");
  }

 private:
  struct Workspace {
    Workspace(const Level& level, int vectors) : values(level.size(), vectors), predictor(level, vectors) {}

    Block<double> values;
    Predictor predictor;
  };

  /// For each node of a level, its place in `level_vertices`.
  [[nodiscard]] std::vector<Row> ranks(int m) const {
    const std::vector<Vertex>& vertex_of_node = level(m).vertex_of_node;
    std::vector<Node> order(vertex_of_node.size());
    std::iota(order.begin(), order.end(), Node{0});
    sort_by(order, [&](Node node) { return vertex_of_node[node]; });
    return inverse_permutation(order);
  }

  /// Takes the real and imaginary parts of `input` through `lift`, a block at a time. `source(row)` and `target(row)`
  /// give the caller's row for one of the block's, and a factor.
  template <class Scalar, class Source, class Lift, class Target>
  Matrix<Scalar> transform(const Signals<Scalar>& input, const Level& level, const Source& source, const Lift& lift,
                           const Target& target, const ProgressCallback& progress, std::string_view stage) const {
    using Real = RealOf<Scalar>;
    constexpr int parts = parts_of<Scalar>;
    const Index size = level.size();
    Matrix<Scalar> output = large_matrix<Scalar>(size, input.cols());
    const ConstRealView<Real> from = read_parts(input);
    RealView<Real> to = write_parts(output);
    const Index vectors = input.cols() * parts;
    const Level& finest = scheme_.hierarchy().levels().back();
    std::unique_ptr<Workspace> room;  // Blocks of one size share it.
    for_groups<double>(vectors, [&](Index first, int count) {
      // A power of two brings each vector near 1, far from overflow.
      std::array<double, line_length<double>> scales{};
      std::array<double, line_length<double>> inverse_scales{};
      parallel_for(count, size, [&](Index j) {
        const auto largest =
            static_cast<double>(largest_magnitude(&from.coeffRef(0, (first + j) / parts), from.rows()));
        scales[j] = std::ldexp(1.0, largest > 0 ? std::clamp(std::ilogb(largest), -1000, 1000) : 0);
        inverse_scales[j] = 1 / scales[j];
      });
      if (!room || room->values.vectors() != count) {
        room = count == 1 ? spare_.take(finest, 1) : std::make_unique<Workspace>(level, count);
      }
      Block<double>& values = room->values;
      // Pieces come in the order of the graph, so all rungs meet the caller's rows while those are in the cache.
      level.pieces.for_each({0, size}, values.lanes(), 8, [&](RowRange rows) {
        for (Index j = 0, k = first; j < count; ++j, ++k) {
          const Real* column = &from.coeffRef(k % parts, k / parts);
          for (Index row = rows.first; row < rows.last; ++row) {
            const auto [at, factor] = source(row);
            values.row(row)[j] = static_cast<double>(column[Index{at} * parts]) * inverse_scales[j] * factor;
          }
        }
      });
      lift(values, room->predictor, [&](double done) {
        report(progress, stage, (static_cast<double>(first) + done * count) / static_cast<double>(vectors));
      });
      level.pieces.for_each({0, size}, values.lanes(), 8, [&](RowRange rows) {
        for (Index j = 0, k = first; j < count; ++j, ++k) {
          Real* column = &to(k % parts, k / parts);
          for (Index row = rows.first; row < rows.last; ++row) {
            const auto [at, factor] = target(row);
            column[Index{at} * parts] = static_cast<Real>(values.row(row)[j] * factor * scales[j]);
          }
        }
      });
    });
    require(all_finite(output), "the values are too large: the result overflows");
    if (room && room->values.vectors() == 1) spare_.keep(std::move(room));
    report(progress, stage, 1);
    return output;
  }

  LiftingScheme scheme_;
  std::shared_ptr<const Design> design_;
  std::vector<Row> places_;         ///< Of each row's detail among the coefficients.
  mutable Spare<Workspace> spare_;  ///< Only the work space for one vector is kept.
};

}  // namespace mcsfb::detail
