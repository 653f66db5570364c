// A data race on purpose. The `threads` stage of .ci/run fails unless ThreadSanitizer reports it.
#include <atomic>
#include <thread>

#include "mcsfb/core/threads.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::race {

TEST_CASE("one member reads what another writes, with no barrier between", "[.race]") {
  volatile int shared = 0;
  int seen = 0;
  // Relaxed steps fix the order of events, so that the report is certain, but do not synchronize.
  std::atomic<int> turn = 0;
  const auto take_turn = [&](int mine, const auto& action) {
    while (turn.load(std::memory_order_relaxed) != mine) std::this_thread::yield();
    action();
    turn.store(mine + 1, std::memory_order_relaxed);
  };
  reference::on_threads(2, [&] {
    detail::run_team(2, [&](detail::TeamMember thread) {
      if (thread.size < 2) return;
      if (thread.rank == 0) {
        take_turn(1, [&] { shared = 1; });
        take_turn(3, [] {});
      } else {
        take_turn(0, [] {});
        take_turn(2, [&] { seen = shared; });
      }
    });
  });
  WARN("the reader saw " << seen);
}

}  // namespace mcsfb::test::race
