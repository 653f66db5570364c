// `spectrum`: where the eigenvalues lie, and with a signal its approximate Fourier transform.
#include <vector>

#include "../banks/bank.hpp"
#include "../files/inputs.hpp"
#include "commands.hpp"
#include "mcsfb/apps/fourier.hpp"

namespace mcsfb::cli {
namespace {

Export::Table density_table(const SpectralDensity& density) {
  const Vector<double> lambda =
      Vector<double>::LinSpaced(Export::curve_points, density.bounds().lower, density.bounds().upper);
  return {{"lambda", lambda},
          {"cumulative", lambda.unaryExpr([&](double value) { return density.cumulative(value); })}};
}

void describe_density(const SpectralDensity& density, Report& report, Export& tables) {
  std::vector<double> deciles;
  for (int tenth = 1; tenth < 10; ++tenth) deciles.push_back(density.quantile(tenth / 10.0));
  report.add("bounds", std::vector{density.bounds().lower, density.bounds().upper});
  report.add("deciles", deciles);
  tables.add_table("spectrum", density_table(density));
}

void describe_bands(const std::vector<double>& ends, const std::vector<double>& counts, int order, Report& report,
                    Export& tables) {
  report.add("band_ends", ends);
  report.add("band_counts", counts);
  tables.add_bands(ends, order);
  tables.add_band_column("count", Vector<double>::Map(counts.data(), std::ssize(counts)));
}

}  // namespace

template <class Scalar>
Export::Table spectrum_table(const Sparse<Scalar>& op) {
  return density_table(estimate_density(ChebyshevOperator<Scalar>(op)));
}

template Export::Table spectrum_table(const Sparse<double>&);
template Export::Table spectrum_table(const Sparse<Complex>&);

Report run_spectrum(const Arguments& arguments, Console& console) {
  const Inputs inputs(arguments, console);
  DensityOptions estimate{.progress = console.progress()};
  set_if_given(estimate.order, arguments.order);
  set_if_given(estimate.seed, arguments.seed);
  return inputs.visit([&]<class Scalar>(const Sparse<Scalar>& matrix, const Matrix<Scalar>& signals) {
    const ChebyshevOperator<Scalar> op(matrix);
    const SpectralDensity density = estimate_density(op, estimate);
    Report report = inputs.summary();
    Export tables(arguments, {});
    describe_density(density, report, tables);
    if (signals.cols() == 0) {
      const std::vector<double> ends = design_bands(density, with_band_arguments(arguments, BandOptions{}));
      std::vector<double> counts;
      for (std::size_t m = 1; m < ends.size(); ++m) counts.push_back(density.count(ends[m - 1], ends[m]));
      describe_bands(ends, counts, estimate.order, report, tables);
    } else {
      const auto options = with_band_arguments(arguments, FourierOptions{.progress = console.progress()});
      const ApproximateFourier fourier = approximate_fourier(op, signals, options);
      describe_bands(fourier.band_ends, fourier.counts, options.order, report, tables);
      report.add_columns("energies", fourier.energies);
      report.add_columns("magnitudes", fourier.magnitudes);
      tables.add_band_column("energy", fourier.energies.col(0));
      tables.add_band_column("magnitude", fourier.magnitudes.col(0));
    }
    tables.write();
    return report;
  });
}

}  // namespace mcsfb::cli
