// The paper's fast M-CSFB on a distributed matrix.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "mcsfb/petsc/interpolation.hpp"
#include "mcsfb/petsc/sampling.hpp"
#include "mcsfb/petsc/synthesis.hpp"
#include "mcsfb/transform/coefficients.hpp"
#include "mcsfb/transform/sampling_plan.hpp"

namespace mcsfb::petsc {

/// The paper's fast transform of a `Vec`, on any symmetric `Mat`: band m keeps (h_m(A) f)_i for the vertices i of a
/// random set, and synthesis interpolates each band with `KSP`.
///
/// A rank's `Design` and `Coefficients` list only the vertices that it owns, by their global numbers, and all ranks
/// have the mean. The sets are the same on any number of ranks, but are not those of the serial bank. The bank holds a
/// reference to the matrix, and throws if that has changed.
///
///     const mcsfb::petsc::FastMcsfb bank(A, mcsfb::FastOptions::scenario_b());
///     const auto result = bank.synthesize(bank.analyze(f));  // result.signal is a Vec
class FastMcsfb {
 public:
  /// The solver reads PETSc's options under `options_prefix`, and these override `options.interpolation`. With no
  /// prefix it reads them under `mcsfb_`, and then the plain tolerances, limits and monitors, such as `-ksp_rtol`, but
  /// no plain method or preconditioner. Throws `Error` for an option that is out of range or differs between ranks, and
  /// for a matrix as `ChebyshevOperator` does.
  explicit FastMcsfb(Mat matrix, const FastOptions& options = {}, std::string options_prefix = {})
      : matrix_(bound_spectrum(matrix, options)),
        plan_(make_plan(matrix_, options)),
        filters_(detail::polynomials_of(matrix_.bounds(),
                                        band_filters(plan_.design().band_ends, options.order, options.damping))),
        squared_norms_(detail::squared_atom_norms(matrix_, filters_, detail::density_options_of(options))),
        uniform_(options.uniform_sampling),
        prefix_(std::move(options_prefix)),
        progress_(options.progress),
        design_(draw(plan_.sizes(), nullptr)) {
    if (!plan_.adapts()) squared_norms_.resize(0, 0);
  }

  /// This rank's part. A signal-adapted bank draws new sets in each `analyze`, which are in the coefficients' design.
  [[nodiscard]] const Design& design() const { return *design_; }

  /// This rank's coefficients, in one column. Throws `Error` unless the signal is finite and has the matrix's
  /// partition.
  [[nodiscard]] Coefficients<double> analyze(Vec signal) const {
    const detail::Communicator& comm = matrix_.comm();
    const detail::Extremes range = matrix_.checked_range(signal);
    require_matrix_of(*design_);
    const double unit = range.unit();
    const auto vertices = static_cast<double>(matrix_.vertices());
    Coefficients<double> result{design_};
    Matrix<double> bands = matrix_.make_columns(filters_.cols());
    double power = 0;
    {
      detail::VecRecurrence recurrence(matrix_);
      {
        const detail::WriteArray input(recurrence.input());
        *input = *detail::ReadArray(signal) / unit;
        if (design_->mean_removed) {
          const double origin = range.least / unit;  // Summing about it makes a constant's mean exact.
          const double mean = origin + comm.sum(((*input).array() - origin).sum()) / vertices;
          (*input).array() -= mean;
          result.means.setConstant(1, unit * mean);
        }
        if (plan_.adapts()) power = comm.sum((*input).squaredNorm()) / vertices;
      }
      recurrence.checked_filter(filters_, bands);
    }
    if (plan_.adapts()) result.design = draw_adapted(bands, power);
    result.values.resize(result.design->atoms(), 1);
    Index place = 0;
    for (int m = 0; m < design_->bands(); ++m) {
      for (const Index row : result.design->sets[m])
        result.values(place++) = unit * bands(row - matrix_.first_row(), m);
    }
    detail::require_no_overflow(comm, result.values);
    return result;
  }

  /// `converged` speaks of the interpolation's equations, whose solution only approximates the signal. Throws `Error`
  /// if the coefficients are not finite, or were made for another matrix or partition.
  [[nodiscard]] Synthesis synthesize(const Coefficients<double>& coefficients) const {
    const detail::BoundedMatrix matrix = matrix_for(coefficients);
    return interpolate(matrix, coefficients, 0, coefficients.design->bands());
  }

  /// One band's part of the reconstruction. The mean goes with band 0. It throws as `synthesize` does.
  [[nodiscard]] Synthesis synthesize_band(const Coefficients<double>& coefficients, int band) const {
    const detail::BoundedMatrix matrix = matrix_for(coefficients);
    matrix.comm().require_same("the band", band);
    detail::require_in_range("the band", band, 0, coefficients.design->bands() - 1);
    return interpolate(matrix, coefficients, band, band + 1);
  }

 private:
  static detail::BoundedMatrix bound_spectrum(Mat matrix, const FastOptions& options) {
    const detail::Communicator comm = detail::DistributedMatrix(matrix).comm();
    comm.collectively([&] { detail::checked(options); });
    comm.require_same("the options", options.damping, options.samples.value_or(-1), options.uniform_sampling,
                      options.remove_mean, options.adapt_weights, options.adapt_counts);
    return detail::bound_spectrum(matrix, options.bounds);
  }

  static void require_same_design(const detail::Communicator& comm, const Design& design) {
    const InterpolationOptions& solver = design.interpolation;
    comm.require_same("the options", design.bands(), design.order, design.mean_removed, solver.penalty, solver.kappa,
                      solver.tolerance, solver.max_iterations);
    for (const double end : design.band_ends) comm.require_same("the band ends", end);
  }

  static detail::SamplingPlan make_plan(const detail::BoundedMatrix& matrix, const FastOptions& options) {
    const SpectralDensity density = detail::estimate_density(matrix, detail::density_options_of(options));
    const Fingerprint fingerprint = detail::fingerprint_of(matrix);
    std::optional<detail::SamplingPlan> plan;
    matrix.comm().collectively([&] { plan.emplace(density, matrix.vertices(), fingerprint, options); });
    require_same_design(matrix.comm(), plan->design());
    return *plan;
  }

  /// `strength`, if given, adapts the weights.
  [[nodiscard]] std::shared_ptr<const Design> draw(const std::vector<Index>& sizes,
                                                   const Matrix<double>* strength) const {
    const detail::Communicator& comm = matrix_.comm();
    auto design = std::make_shared<Design>(plan_.design());
    if (strength != nullptr) design->method = Method::adapted;
    detail::VecRecurrence recurrence(matrix_);
    Matrix<double> column = matrix_.make_columns(1);
    auto weights = column.col(0);
    for (int m = 0; m < design->bands(); ++m) {
      weights = squared_norms_.col(m);
      if (uniform_) weights.setOnes();
      if (strength != nullptr) plan_.adapt(weights, strength->col(m), comm.sum(strength->col(m).sum()) == 0);
      design->sets[m] = detail::draw_rows(recurrence, filters_.col(m), squared_norms_.col(m), weights, sizes[m],
                                          detail::Random(plan_.seed(m)));
      const double total = comm.sum(weights.sum());
      design->probabilities[m].reserve(design->sets[m].size());
      for (const Index row : design->sets[m]) {
        design->probabilities[m].push_back(plan_.probability(weights[row - matrix_.first_row()], total));
      }
      comm.report(progress_, "drawing the samples", (m + 1.0) / design->bands());
    }
    return design;
  }

  /// `power` is the mean square of the signal that gave these bands.
  [[nodiscard]] std::shared_ptr<const Design> draw_adapted(const Matrix<double>& bands, double power) const {
    Matrix<double> strength = matrix_.make_columns(bands.cols());
    if (power > 0) strength = bands.cwiseAbs() / std::sqrt(power);
    strength = (strength.array() < detail::negligible).select(0.0, strength);
    Vector<double> squares = strength.colwise().squaredNorm();
    matrix_.comm().reduce(squares, MPI_SUM);
    return draw(plan_.sizes(squares.cwiseSqrt()), &strength);
  }

  void require_matrix_of(const Design& design) const {
    const Fingerprint now = detail::fingerprint_of(matrix_);
    matrix_.comm().collectively([&] {
      detail::require(design.vertices == matrix_.vertices() && design.fingerprint.matches(now),
                      "wrong matrix: the design was made for another one, or this one has changed since");
    });
  }

  /// Checks the coefficients, which another bank may have made, and returns the matrix within their bounds.
  [[nodiscard]] detail::BoundedMatrix matrix_for(const Coefficients<double>& coefficients) const {
    const detail::Communicator& comm = matrix_.comm();
    comm.collectively([&] {
      detail::require_valid(coefficients);
      const Design& design = *coefficients.design;
      detail::require(design.method == Method::random || design.method == Method::adapted, "this design is for ",
                      detail::class_for(design.method), ", not for FastMcsfb");
      detail::require(coefficients.values.cols() == 1, "the coefficients must be those of one signal");
      Design shape = design;  // The serial check, without its limit on the number of vertices.
      shape.vertices = std::max<Index>(matrix_.rows(), 1);
      for (auto& set : shape.sets) {
        for (Index& row : set) {
          row -= matrix_.first_row();
          detail::require(row >= 0 && row < matrix_.rows(), "wrong partition: the coefficients have vertex ",
                          row + matrix_.first_row(), " on a rank that does not own it");
        }
      }
      detail::require_valid(shape);
    });
    const Design& design = *coefficients.design;
    require_matrix_of(design);
    require_same_design(comm, design);
    if (design.bounds() == matrix_.bounds() && design.order <= design_->order) return matrix_;
    detail::BoundedMatrix matrix = matrix_.with_bounds(design.bounds());
    detail::require_bounds_hold(matrix, std::max(design.order, detail::tested_order));
    return matrix;
  }

  [[nodiscard]] Synthesis interpolate(const detail::BoundedMatrix& matrix, const Coefficients<double>& coefficients,
                                      int first, int last) const {
    const Design& design = *coefficients.design;
    Synthesis result{{}, matrix.make_result()};
    for (int m = first; m < last; ++m) {
      detail::BandSystem system(matrix, design, m, [&](int products) {
        const double done = std::min(1.0, static_cast<double>(products) / design.interpolation.max_iterations);
        detail::report(progress_, "interpolating", (m - first + done) / (last - first));
      });
      result.bands.push_back(system.solve(coefficients.band(m).col(0), prefix_, result.signal));
      detail::keep_worst(result, result.bands.back());
    }
    matrix.comm().report(progress_, "interpolating", 1);
    if (first == 0 && design.mean_removed) (*detail::WriteArray(result.signal)).array() += coefficients.means[0];
    detail::require_no_overflow(matrix.comm(), *detail::ReadArray(result.signal));
    return result;
  }

  detail::BoundedMatrix matrix_;
  detail::SamplingPlan plan_;
  detail::Polynomials filters_;
  Matrix<double> squared_norms_;  ///< Of this rank's atoms. Kept only if the sets depend on the signal.
  bool uniform_;
  std::string prefix_;
  ProgressCallback progress_;
  std::shared_ptr<const Design> design_;
};

}  // namespace mcsfb::petsc
