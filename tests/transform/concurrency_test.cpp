// Banks shared between threads, progress, cancellation, and exceptions from the caller's code.
#include <atomic>
#include <future>
#include <map>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/transform/fast.hpp"
#include "mcsfb/transform/iterated.hpp"
#include "mcsfb/transform/lossless.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::concurrency_test {

using namespace reference;

template <FilterBank Bank>
void check_shared_use(const Bank& bank) {
  const auto round_trip = [&](int seed) {
    return bank.synthesize(bank.analyze(noise(bank.design().vertices, 1, seed))).signal;
  };
  std::vector<std::future<Matrix<double>>> results(4);
  for (int seed = 0; seed < 4; ++seed) results[seed] = std::async(std::launch::async, round_trip, seed);
  for (int seed = 0; seed < 4; ++seed) CHECK(results[seed].get() == round_trip(seed));
}

TEST_CASE("one bank used by several threads gives the results of one thread", "[threads]") {
  const Sparse op = laplacian(grid_graph(18, 18));
  check_shared_use(FastMcsfb(op, {.adapt_weights = true}));
  check_shared_use(FastMcsfb(MatrixFree<>{op}, {.interpolation = {.max_iterations = 10}}));
  check_shared_use(LosslessMcsfb(op));
  check_shared_use(IteratedMcsfb(op));
}

TEST_CASE("progress comes on the calling thread, and any report can cancel or throw", "[threads]") {
  const Sparse op = laplacian(grid_graph(14, 14, Neighbours::eight));
  const bool lossless = GENERATE(false, true);
  const auto run = [&](const ProgressCallback& progress) {
    const auto round_trip = [](const auto& bank) { return bank.synthesize(bank.analyze(noise(196))).iterations; };
    return lossless ? round_trip(LosslessMcsfb(op, {.progress = progress}))
                    : round_trip(FastMcsfb(op, {.progress = progress}));
  };
  std::map<std::string, int> stages;
  bool sound = true;
  run([&, caller = std::this_thread::get_id()](const Progress& progress) {
    ++stages[std::string(progress.stage)];
    sound = sound && progress.fraction >= 0 && progress.fraction <= 1 && std::this_thread::get_id() == caller;
    return true;
  });
  CHECK(sound);
  CHECK(stages.size() >= 3);
  for (const auto& stage : stages) {
    CHECK_THROWS_AS(run([&](const Progress& progress) { return progress.stage != stage.first; }), Cancelled);
    CHECK_THROWS_AS(run([&](const Progress& progress) {
                      return progress.stage != stage.first || (throw std::domain_error("mine"), true);
                    }),
                    std::domain_error);
  }
}

struct Failing : MatrixFree<> {
  std::atomic<int>* calls_left = nullptr;

  void apply(const Matrix<double>& x, Matrix<double>& y) const {
    if (--*calls_left < 0) throw std::domain_error("mine");
    MatrixFree::apply(x, y);
  }
};

TEST_CASE("an exception from a user's operator reaches the caller, and leaves the bank usable", "[threads]") {
  std::atomic<int> calls_left = 1'000'000;
  const FastMcsfb bank(Failing{{laplacian(ring_graph(20'000))}, &calls_left}, {.order = 4, .probes = 1});
  const Matrix<double> signals = noise(20'000, 3);
  const Matrix<double> expected = bank.analyze(signals).values;
  calls_left = 2;
  CHECK_THROWS_AS(on_threads(2, [&] { return bank.analyze(signals); }), std::domain_error);
  calls_left = 100;
  CHECK(bank.analyze(signals).values == expected);
}

}  // namespace mcsfb::test::concurrency_test
