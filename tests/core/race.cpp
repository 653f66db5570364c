// A data race on purpose. The `threads` stage of .ci/run fails unless ThreadSanitizer reports it.
#include "mcsfb/core/threads.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::race {

TEST_CASE("one member reads what another writes, with no barrier between", "[.race]") {
  volatile int shared = 0;
  int seen = 0;
  reference::on_threads(2, [&] {
    detail::run_team(2, [&](detail::TeamMember thread) {
      thread.barrier();
      if (thread.rank == 0) shared = 1;
      if (thread.rank == 1) seen = shared;
      thread.barrier();
    });
  });
  WARN("the reader saw " << seen);
}

}  // namespace mcsfb::test::race
