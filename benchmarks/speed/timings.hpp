// Registers timings with Google Benchmark, and keeps the best of each for the table of ratios.
#pragma once

#include <benchmark/benchmark.h>

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace speed {

/// The work to time. Making it is not timed.
using Work = std::function<void()>;

class Timings : public benchmark::ConsoleReporter {
 public:
  explicit Timings(bool quick) : ConsoleReporter(OO_None), quick_(quick) {}

  /// `prepare` runs only if the timing is selected, and what it makes is released before the next one's.
  void add(const std::string& name, int repetitions, std::function<Work()> prepare) {
    const auto body = [this, name, prepare = std::move(prepare)](benchmark::State& state) {
      if (std::exchange(current_name_, name) != name) {
        current_work_ = nullptr;
        current_work_ = prepare();
      }
      for ([[maybe_unused]] auto iteration : state) current_work_();
    };
    benchmark::RegisterBenchmark(name.c_str(), body)
        ->Iterations(1)
        ->Repetitions(quick_ ? repetitions : 3 * repetitions)
        ->UseRealTime()
        ->Unit(benchmark::kMillisecond);
  }

  /// For a time that the work measured itself.
  void record(const std::string& name, double seconds) {
    double& best = best_.try_emplace(name, seconds).first->second;
    best = std::min(best, seconds);
  }

  [[nodiscard]] std::optional<double> seconds(const std::string& name) const {
    const auto found = best_.find(name);
    return found == best_.end() ? std::nullopt : std::optional(found->second);
  }

  void ReportRuns(const std::vector<Run>& runs) override {
    std::vector<Run> shown;
    for (const Run& run : runs) {
      if (run.run_type == Run::RT_Iteration) record(run.run_name.function_name, run.real_accumulated_time);
      if (run.aggregate_name == "median" || run.repetitions == 1) shown.push_back(run);
    }
    ConsoleReporter::ReportRuns(shown);
  }

 private:
  bool quick_;
  std::string current_name_;
  Work current_work_;
  std::map<std::string, double> best_;
};

}  // namespace speed
