// Polynomial filters and functions of a distributed matrix.
#pragma once

#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "mcsfb/apps/operations.hpp"
#include "mcsfb/petsc/bounds.hpp"

namespace mcsfb::petsc {

/// @cond
class ChebyshevOperator;

namespace detail {
inline const BoundedMatrix& bounded_matrix_of(const ChebyshevOperator& op);
}  // namespace detail
/// @endcond

/// A symmetric `Mat` of any type, a shell too, with bounds on its spectrum. It holds a reference and no copy. If the
/// matrix changes, filters use the new one, and throw once they show that its spectrum has left the bounds.
class ChebyshevOperator {
 public:
  /// Bounds that are not given are estimated by Lanczos, and bounds that are given are tested. Throws `Error` if they
  /// are too narrow, or unless the matrix is assembled, finite and symmetric, with one partition for rows and columns.
  explicit ChebyshevOperator(Mat matrix, const std::optional<SpectrumBounds>& bounds = {})
      : matrix_(detail::bound_spectrum(matrix, bounds)) {}

  /// N, over all ranks.
  [[nodiscard]] Index rows() const { return matrix_.vertices(); }
  /// The interval that filters for this operator must be made for.
  [[nodiscard]] SpectrumBounds bounds() const { return matrix_.bounds(); }

 private:
  /// @cond
  friend const detail::BoundedMatrix& detail::bounded_matrix_of(const ChebyshevOperator& op);
  /// @endcond
  detail::BoundedMatrix matrix_;
};

namespace detail {

inline const BoundedMatrix& bounded_matrix_of(const ChebyshevOperator& op) {
  return op.matrix_;
}

/// The coefficients of `make_filters()`, once they are known to suit the matrix on all ranks.
template <class MakeFilters>
Polynomials checked_polynomials(const BoundedMatrix& matrix, const MakeFilters& make_filters) {
  Polynomials table;
  matrix.comm().collectively([&] { table = polynomials_of(matrix.bounds(), make_filters()); });
  matrix.comm().require_same("the filters", table.rows(), table.cols());
  require_order(matrix, order_of(table));
  return table;
}

inline std::vector<Owned<Vec>> filter_signal(const BoundedMatrix& matrix, const Polynomials& filters, Vec signal) {
  const double unit = matrix.checked_range(signal).unit();
  VecRecurrence recurrence(matrix);
  *WriteArray(recurrence.input()) = *ReadArray(signal) / unit;
  std::vector<Owned<Vec>> outputs(filters.cols());  // They are of the signal's kind, and keep its DM.
  matrix.comm().collectively([&] {
    for (Owned<Vec>& output : outputs) call(VecDuplicate, signal, output.receive());
  });
  std::deque<WriteArray> arrays;
  std::vector<double*> columns(outputs.size());
  for (std::size_t m = 0; m < outputs.size(); ++m) columns[m] = (*arrays.emplace_back(outputs[m])).data();
  recurrence.checked_filter(unit * filters, columns);
  for (const WriteArray& array : arrays) require_no_overflow(matrix.comm(), *array);
  return outputs;
}

}  // namespace detail

/// h_m(A) f for each filter, all from one recurrence. Throws `Error` if a filter was made for other bounds, or unless
/// the signal is finite and has the matrix's partition.
inline std::vector<Owned<Vec>> apply_filters(const ChebyshevOperator& op, const std::vector<ChebyshevFilter>& filters,
                                             Vec signal) {
  const detail::BoundedMatrix& matrix = detail::bounded_matrix_of(op);
  return detail::filter_signal(matrix, detail::checked_polynomials(matrix, [&] { return filters; }), signal);
}

/// h(A) f. It throws as `apply_filters` does.
inline Owned<Vec> apply_filter(const ChebyshevOperator& op, const ChebyshevFilter& filter, Vec signal) {
  return std::move(apply_filters(op, {filter}, signal).front());
}

/// g(A) f for each function g, all from one recurrence. Throws `Error` if a function is not finite on the bounds or no
/// polynomial meets the tolerance, and for a signal as `apply_filters` does.
inline std::vector<Owned<Vec>> apply_functions(const ChebyshevOperator& op,
                                               const std::vector<SpectralFunction>& functions, Vec signal,
                                               const FunctionOptions& options = {}) {
  const detail::BoundedMatrix matrix = detail::without_negative_margin(detail::bounded_matrix_of(op));
  const auto expand = [&] { return detail::expand(matrix.bounds(), functions, options); };
  return detail::filter_signal(matrix, detail::checked_polynomials(matrix, expand), signal);
}

/// g(A) f. It throws as `apply_functions` does.
inline Owned<Vec> apply_function(const ChebyshevOperator& op, const SpectralFunction& function, Vec signal,
                                 const FunctionOptions& options = {}) {
  return std::move(apply_functions(op, {function}, signal, options).front());
}

/// g(A) f in one call, which bounds the spectrum first and so also throws as `ChebyshevOperator` does.
inline Owned<Vec> apply_function(Mat matrix, const SpectralFunction& function, Vec signal,
                                 const FunctionOptions& options = {}) {
  return apply_function(ChebyshevOperator(matrix), function, signal, options);
}

}  // namespace mcsfb::petsc
