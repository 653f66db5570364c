// Seeded random graphs and signals, in random spellings and with random damage.
#include <array>
#include <bit>
#include <string>
#include <vector>

#include "io/files.hpp"
#include "mcsfb/core/random.hpp"

namespace mcsfb::test::properties_test {

using detail::Random;

/// One way to write a table, drawn at random.
class Spelling {
 public:
  explicit Spelling(Random& random)
      : separator_(std::array{" ", "\t", ",", ", ", ";"}[random.below(5)]),
        line_end_(std::array{"\n", "\r\n", "\r", "\n\n"}[random.below(4)]),
        quote_(random.below(3) == 0 ? "\"" : ""),
        decimal_comma_(separator_ == ";" && random.below(2) == 0),
        text_(std::array{"", "\uFEFF", "# made at random, twice\n", "Title\n"}[random.below(4)]) {}

  void add_row(const std::vector<std::string>& cells) {
    for (std::size_t i = 0; i < cells.size(); ++i) text_ += (i > 0 ? separator_ : "") + quote_ + cells[i] + quote_;
    text_ += line_end_;
  }

  [[nodiscard]] std::string number(double value) const {
    std::string text;
    detail::append_number(text, value);
    if (decimal_comma_) std::replace(text.begin(), text.end(), '.', ',');
    return text;
  }

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  std::string separator_;
  std::string line_end_;
  std::string quote_;
  bool decimal_comma_;
  std::string text_;
};

struct Case {
  Matrix<double> weights;
  Matrix<double> signal;
  std::string graph_text;
  std::string signal_text;
};

/// A path with some more edges, and a signal whose rows come last to first.
Case random_case(Random& random) {
  const int size = 2 + random.below(30);
  const int labelling = random.below(3);
  const auto label = [&](int vertex) { return (labelling == 2 ? "v" : "") + std::to_string(vertex + labelling); };
  const bool both_ways = random.below(2) == 0;
  Case drawn{Matrix<double>::Zero(size, size), Matrix<double>(size, 1), {}, {}};
  Spelling graph(random);
  Spelling signal(random);
  if (random.below(2) == 0) graph.add_row({"a", "b", "weight"});
  if (random.below(2) == 0) signal.add_row({"vertex", "value"});
  for (int i = size - 1; i >= 0; --i) {
    drawn.signal(i) = random.normal() * std::pow(10.0, random.below(40) - 20);
    signal.add_row({label(i), signal.number(drawn.signal(i))});
    for (int j = 0; j < i; ++j) {
      if (j != i - 1 && random.below(4) != 0) continue;
      const double weight = drawn.weights(i, j) = drawn.weights(j, i) = std::exp(10 * random.normal());
      const bool forward = random.below(2) == 0;
      if (both_ways || forward) graph.add_row({label(i), label(j), graph.number(weight)});
      if (both_ways || !forward) graph.add_row({label(j), label(i), graph.number(weight)});
    }
  }
  drawn.graph_text = graph.text();
  drawn.signal_text = signal.text();
  return drawn;
}

TEST_CASE("a random graph and signal read the same in any spelling", "[io]") {
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const Case drawn = random_case(random);
    check_graphs(drawn.weights, {drawn.graph_text});
    check_signals(drawn.signal, {drawn.signal_text}, {.vertices = graph_file(drawn.graph_text).vertices()});
  }
}

TEST_CASE("any finite number reads back exactly from any output format", "[io]") {
  const Scratch scratch;
  Random random(2);
  Matrix<double> signals(200, GENERATE(1, 3));
  for (Index i = 0; i < signals.size(); ++i) {
    const auto value = std::bit_cast<double>(random.bits() >> (i % 50 == 0 ? 20U : 0U));  // Subnormal ones too.
    signals(i) = std::isfinite(value) ? value : 0;
  }
  const auto path = scratch / GENERATE("a.txt", "a.csv", "a.npy");
  write_signals(path, signals, {.vertices = {200, 1}});
  CHECK(identical(read_signals(path), signals));
}

std::string damaged(std::string text, Random& random) {
  constexpr std::string_view marks = "\n\r\t ,;\"#%{}-.e09a\xFF\xC3";
  for (int change = random.below(4); change >= 0; --change) {
    text.replace(random.below(text.size()), random.below(3U), 1, marks[random.below(marks.size())]);
  }
  return text;
}

TEST_CASE("damaged text gives an error that names the file, or a sound result", "[io]") {
  Random random(3);
  for (int trial = 0; trial < 300; ++trial) {
    const Case drawn = random_case(random);
    const std::string graph = damaged(drawn.graph_text, random);
    const std::string signal = damaged(drawn.signal_text, random);
    CAPTURE(graph, signal);
    const std::string graph_error = error_of([&] {
      const GraphFile file = graph_file(graph);
      if (file.vertices().count > 1000) return;
      const Matrix<double> weights = file.matrix();
      CHECK((weights.allFinite() && weights.minCoeff() >= 0 && weights == weights.transpose()));
    });
    const std::string signal_error = error_of([&] {
      const Matrix<double> values = signals_from(signal, {.vertices = graph_file(drawn.graph_text).vertices()});
      CHECK((values.allFinite() && values.rows() == drawn.signal.rows()));
    });
    for (const std::string& message : {graph_error, signal_error}) {
      CHECK((message.empty() || detail::contains(message, "input")));
    }
  }
}

}  // namespace mcsfb::test::properties_test
