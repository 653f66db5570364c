// Prepares a Hermitian operator for the recurrence. A `Layout` holds the checked matrix, reordered and sliced, or else
// the user's matrix-free product. An `Operator` adds the shift and the scale that take the spectrum to [-2, 2].
#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <memory>
#include <mutex>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "mcsfb/core/checks.hpp"
#include "mcsfb/core/fingerprint.hpp"
#include "mcsfb/kernel/real_matrix.hpp"
#include "mcsfb/kernel/row_order.hpp"
#include "mcsfb/kernel/slicer.hpp"
#include "mcsfb/kernel/user_product.hpp"

namespace mcsfb::detail {

/// The outcomes of the latest tests of spectrum bounds, so that a prepared operator need not repeat them.
class BoundsCache {
 public:
  /// A pass also settles the lower orders, and a failure the higher ones.
  [[nodiscard]] std::optional<bool> find(SpectrumBounds bounds, int order) const {
    const std::lock_guard lock(mutex_);
    for (const Outcome& outcome : outcomes_) {
      if (outcome.bounds == bounds && (outcome.held ? order <= outcome.order : order >= outcome.order))
        return outcome.held;
    }
    return std::nullopt;
  }

  void add(SpectrumBounds bounds, int order, bool held) {
    const std::lock_guard lock(mutex_);
    outcomes_[added_++ % outcomes_.size()] = {bounds, order, held};
  }

 private:
  struct Outcome {
    SpectrumBounds bounds;
    int order = 0;
    bool held = true;
  };

  mutable std::mutex mutex_;
  std::array<Outcome, 16> outcomes_{};  ///< A ring buffer. An operator meets only a few bounds and orders.
  std::size_t added_ = 0;
};

/// The part of an operator that does not depend on the spectrum bounds. The caller's row r is part r % parts of vertex
/// r / parts.
struct Layout {
  Index vertices = 0;
  int parts = 1;
  Fingerprint fingerprint;
  std::vector<Row> source;    ///< The caller's row for each of the kernel's.
  std::vector<Row> position;  ///< The kernel's row for each of the caller's.
  std::vector<Row> walk;      ///< The vertices, in an order that keeps neighbours close.
  /// Gershgorin's interval for a matrix, and a first guess for a matrix-free operator.
  SpectrumBounds rough_bounds;
  mutable BoundsCache tested_bounds;

  std::vector<double> diagonal;
  SlicedMatrix off_diagonal;
  std::function<std::unique_ptr<UserProduct>(int vectors)> make_user_product;

  [[nodiscard]] bool matrix_free() const { return static_cast<bool>(make_user_product); }
};

/// Chooses the order of the rows, and slices the matrix.
inline void fill_layout(const RealMatrix& matrix, Layout& layout) {
  layout.rough_bounds = gershgorin_bounds(matrix);
  RowOrders orders = choose_row_orders(matrix.pattern);
  layout.walk.resize(layout.vertices);
  Row* next = layout.walk.data();
  for (const Row row : orders.walk) {
    if (layout.parts == 1 || row % 2 == 0) *next++ = layout.parts == 1 ? row : row / 2;
  }
  layout.source = std::move(orders.stored);
  layout.position = inverse_permutation(layout.source);
  layout.off_diagonal = sliced_form(matrix, layout.source, layout.position, /*with_singles=*/true);
  layout.diagonal.resize(layout.source.size());
  for (Row row = 0; row < layout.source.size(); ++row) layout.diagonal[row] = matrix.diagonal[layout.source[row]];
}

template <class Scalar>
std::shared_ptr<const Layout> sparse_layout(RowMajorSparse<Scalar> checked) {
  auto layout = std::make_shared<Layout>();
  layout->vertices = checked.rows();
  layout->parts = parts_of<Scalar>;
  layout->fingerprint = fingerprint_of(checked);
  const RealMatrix matrix = real_form(checked);
  RowMajorSparse<Scalar>().swap(checked);
  fill_layout(matrix, *layout);
  return layout;
}

template <SparseOperator Sparse>
std::shared_ptr<const Layout> layout_of(const Sparse& matrix) {
  return sparse_layout(hermitian_part(sorted_rows_of(matrix)));
}

/// Tests ⟨u, Av⟩ = ⟨Au, v⟩ on random vectors, and returns twice the norm that a few power steps reveal.
template <MatrixFreeOperator User>
double probe_user_operator(const User& user, Index size) {
  using Scalar = typename User::Scalar;
  Matrix<Scalar> x(size, 2);
  Matrix<Scalar> y(size, 2);
  Random random(1);
  std::generate_n(write_parts(x).data(), x.size() * parts_of<Scalar>, [&] { return random.nearly_normal(); });
  apply_user_operator(user, x, y);
  // Half the digits and one more may be lost, since the user's product may itself be a solve or a long sum.
  const auto allowed = 10 * std::sqrt(std::numeric_limits<RealOf<Scalar>>::epsilon()) * y.blueNorm();
  require(std::abs(x.col(0).dot(y.col(1)) - y.col(0).dot(x.col(1))) <= allowed,
          "the operator is not symmetric (Hermitian): <u, Av> differs from <Au, v>");
  constexpr int power_steps = 8;  // Enough for a first guess, which the search for the bounds then tests.
  for (int step = 0; step < power_steps && y.blueNorm() > 0; ++step) {
    write_parts(x) = read_parts(y) / y.blueNorm();
    apply_user_operator(user, x, y);
  }
  return 2 * static_cast<double>(y.blueNorm());
}

template <MatrixFreeOperator User>
std::shared_ptr<const Layout> layout_of(const User& op) {
  using Scalar = typename User::Scalar;
  auto layout = std::make_shared<Layout>();
  layout->vertices = static_cast<Index>(op.rows());
  require_vertex_count(layout->vertices);
  layout->parts = parts_of<Scalar>;
  const double norm = probe_user_operator(op, layout->vertices);
  layout->rough_bounds = {-norm, norm};
  layout->fingerprint = fingerprint_of_product<Scalar>(layout->vertices, [&](const Matrix<Scalar>& v) {
    Matrix<Scalar> image(v.rows(), 1);
    apply_user_operator(op, v, image);
    return image;
  });
  layout->source.resize(layout->vertices * layout->parts);
  std::iota(layout->source.begin(), layout->source.end(), Row{0});
  layout->position = layout->source;
  layout->walk.assign(layout->source.begin(), layout->source.begin() + layout->vertices);
  layout->make_user_product = [user = std::make_shared<const User>(op)](int vectors) {
    return std::make_unique<ProductOf<User>>(user, vectors);
  };
  return layout;
}

/// S = scale * A - shift, which takes the bounds to [-2, 2], so that T_{k+1} = S T_k - T_{k-1}. Copies share their
/// data.
class Operator {
 public:
  Operator(std::shared_ptr<const Layout> layout, SpectrumBounds bounds) : layout_(std::move(layout)), bounds_(bounds) {
    require_bounds(bounds);
    require(is_finite(scale()), "the spectrum bounds are too close together");
    const std::size_t rows = layout_->diagonal.size();
    const std::size_t padded = tiles_of(std::ssize(layout_->diagonal)) * tile_rows;
    auto diagonal = std::make_shared<BothPrecisions>(padded, /*with_singles=*/true);
    const double shift = centre();
    const double factor = scale();
    for (std::size_t i = 0; i < padded; ++i)
      diagonal->doubles[i] = i < rows ? (layout_->diagonal[i] - shift) * factor : 0;
    diagonal->copy_to_singles(0, padded);
    diagonal_ = std::move(diagonal);
  }

  [[nodiscard]] const Layout& layout() const { return *layout_; }
  [[nodiscard]] Operator with_bounds(SpectrumBounds bounds) const { return {layout_, bounds}; }
  [[nodiscard]] SpectrumBounds bounds() const { return bounds_; }
  [[nodiscard]] Index vertices() const { return layout_->vertices; }
  [[nodiscard]] int parts() const { return layout_->parts; }
  [[nodiscard]] Index rows() const { return vertices() * parts(); }
  [[nodiscard]] Index row_of(Index vertex, int part) const { return layout_->position[vertex * parts() + part]; }
  [[nodiscard]] double centre() const { return bounds_.lower + bounds_.width() / 2; }
  [[nodiscard]] double scale() const { return 4 / bounds_.width(); }
  [[nodiscard]] const BothPrecisions& scaled_diagonal() const { return *diagonal_; }

 private:
  std::shared_ptr<const Layout> layout_;
  SpectrumBounds bounds_;
  std::shared_ptr<const BothPrecisions> diagonal_;
};

}  // namespace mcsfb::detail
