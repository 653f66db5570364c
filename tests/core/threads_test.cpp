#include "mcsfb/core/threads.hpp"

#include <array>
#include <atomic>
#include <chrono>
#include <thread>

#include "mcsfb/core/contention.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::threads_test {

using namespace detail;

TEST_CASE("no thread passes a barrier early, whether the others spin or sleep", "[core][threads]") {
  std::array<int, 3> phase_of{};
  std::atomic<int> faults = 0;
  reference::on_threads(3, [&] {
    run_team(3, [&](TeamMember thread) {
      for (int phase = 1; phase <= 30; ++phase) {
        if (phase % 7 == thread.rank) std::this_thread::sleep_for(std::chrono::milliseconds(2));
        phase_of[thread.rank] = phase;
        thread.barrier();
        for (int other = 0; other < thread.size; ++other) faults += phase_of[other] == phase ? 0 : 1;
        thread.barrier();
      }
    });
  });
  CHECK(faults == 0);
  CHECK(phase_of[0] == 30);
}

TEST_CASE("a team that lacks cores is suspended for ever longer, and a single stall is forgiven", "[core][threads]") {
  ContentionControl control;
  Nanoseconds now = 0;
  const auto run = [&](Nanoseconds duration, Nanoseconds stalled) {
    control.record(now, now + duration, stalled);
    now += duration;
  };
  const auto wait_for_team = [&] {
    const Nanoseconds start = now;
    while (!control.allows_team(now)) now += millisecond;
    return now - start;
  };
  run(100 * millisecond, 0);
  run(8 * millisecond, 8 * millisecond);
  CHECK(wait_for_team() == 0);

  while (control.allows_team(now)) run(4 * millisecond, 3 * millisecond);
  const Nanoseconds first = wait_for_team();
  CHECK(first > 0);
  run(6 * millisecond, 5 * millisecond);
  CHECK(wait_for_team() >= 2 * first);

  run(100 * millisecond, 0);
  while (control.allows_team(now)) run(4 * millisecond, 3 * millisecond);
  CHECK(wait_for_team() == first);

  run(3'600'000 * millisecond, 3'600'000 * millisecond);  // The process was stopped for an hour.
  CHECK(wait_for_team() <= 3000 * millisecond);
}

}  // namespace mcsfb::test::threads_test
