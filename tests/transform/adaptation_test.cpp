#include <cstdint>

#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/io/graph_file.hpp"
#include "mcsfb/io/signal_file.hpp"
#include "mcsfb/transform/fast.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"
#include "support/shared_data.hpp"

namespace mcsfb::test::adaptation_test {

using namespace reference;

TEST_CASE("each adaptation lowers the error on bunny, as in the paper's Table II", "[fast]") {
  SKIP_WITHOUT_SHARED_DATA();
  const Sparse op = laplacian(read_graph(shared_file("bunny.mtx")));
  const Vector<double> f = read_signal(shared_file("bunny.signal.txt"));
  const auto error = [&](bool weights, bool counts) {
    double sum = 0;
    for (std::uint64_t seed = 0; seed < 3; ++seed) {
      const FastMcsfb bank(op, {.bands = 4, .adapt_weights = weights, .adapt_counts = counts, .seed = seed});
      sum += nmse(bank.synthesize(bank.analyze(f)).signal, f);
    }
    return sum;
  };
  const double with_weights = error(true, false);
  CHECK(with_weights < error(false, false));
  CHECK(error(true, true) < with_weights);
}

}  // namespace mcsfb::test::adaptation_test
