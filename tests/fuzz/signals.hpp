// The check that the targets for text and NumPy signals share.
#pragma once

#include <complex>

#include "fuzzing.hpp"
#include "mcsfb/io/signal_file.hpp"

namespace mcsfb::fuzz {

/// Whatever is accepted has a row for each vertex, and comes back the same once it is written in `format`.
inline void check_signals(Input& input, SignalFormat format) {
  using detail::Wanted;
  using Complex = std::complex<double>;
  const SignalFileOptions options{
      .vertices = input.choose(
          std::array{VertexLabels{}, VertexLabels{3, 0}, VertexLabels{3, 1}, VertexLabels{3, 0, {"a", "b", "7"}}}),
      .column = input.choose(std::array{"", "", "2", "w"}),
      .allow_missing = input.flag(),
      .vertex_column = input.setting(),
      .text = input.text_options(),
      .missing = input.choose(std::array<std::vector<double>, 3>{{{}, {}, {0, -9999}}}),
      .allow_infinite = input.flag(),
      .axes = input.choose(std::array<std::vector<std::string>, 4>{{{}, {}, {"2", "3"}, {"lat", "lon"}}}),
      .geographic = input.flag(),
      .on_faces = input.flag()};
  const Wanted wanted = input.choose(std::array{Wanted::signals, Wanted::one_signal, Wanted::coordinates});
  const auto parsed = unless_refused([&] { return detail::parse_signals(input.source(), options, wanted); });
  if (!parsed) return;
  const auto signals = parsed->array.matrix<Complex>("input");
  expect(signals.size() > 0 && (options.vertices.count == 0 || options.vertices.count == signals.rows()));
  expect(std::ssize(parsed->columns) == signals.cols());
  expect(parsed->column_names.empty() || std::ssize(parsed->column_names) == signals.cols());
  if (!detail::all_finite(signals)) return expect(detail::allows_missing(options) || options.allow_infinite);

  const VertexLabels vertices{signals.rows()};
  detail::Source written{.bytes = detail::signal_bytes(signals, "", {format, vertices})};
  const auto again = detail::parse_signals(written, {.vertices = vertices}, Wanted::signals);
  expect(again.array.matrix<Complex>("output") == signals);
}

}  // namespace mcsfb::fuzz
