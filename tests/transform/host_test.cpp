// What the library leaves behind in the program that calls it.
#include <atomic>
#include <cstdlib>
#include <fstream>
#include <memory>
#include <string>
#include <vector>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>
#endif

#include "mcsfb/codec/codec.hpp"
#include "mcsfb/graph/generators.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/spectral/dense_algebra.hpp"
#include "mcsfb/transform/fast.hpp"
#include "mcsfb/transform/iterated.hpp"
#include "support/catch.hpp"
#include "support/reference.hpp"

namespace mcsfb::test::host_test {

using namespace reference;

#ifdef _OPENMP
/// OpenMP's `threadprivate` data is thread-local data, and is lost when its thread ends.
thread_local int private_value = 0;

/// How many of the host's threads have lost their data after `work`. There are more of them than most machines have
/// cores.
int threads_lost_in(detail::FunctionRef<void()> work, bool yields_when_busy = false) {
  return on_threads(12, [&] {
    detail::contention_control.enabled = yields_when_busy;
    std::atomic<int> lost = 0;
#pragma omp parallel
    private_value = 100 + omp_get_thread_num();
    work();
#pragma omp parallel
    lost += private_value == 100 + omp_get_thread_num() ? 0 : 1;
    return lost.load();
  });
}

TEST_CASE("the host's threads keep their private data", "[host]") {
  const Sparse op = laplacian(grid_graph(90, 90, Neighbours::eight));
  const Matrix<double> f = noise(op.rows());
  const auto iterated = [&] {
    const IteratedMcsfb bank(op);
    CHECK(nmse(bank.synthesize(bank.analyze(f)).signal, f) < 1e-26);
  };
  CHECK(threads_lost_in(iterated) == 0);
  CHECK(threads_lost_in(iterated, true) == 0);
  CHECK(threads_lost_in([&] { static_cast<void>(FastMcsfb(op, {.order = 8, .probes = 2}).analyze(f)); }) == 0);
  CHECK(threads_lost_in([&] { static_cast<void>(Codec(op).encode(f, {.max_error = 0.1})); }) == 0);
}

TEST_CASE("Eigen's dense products do not end the host's threads either", "[host]") {
  const Matrix<double> a = noise(200, 200);
  const Matrix<double> b = noise(200, 20, 2);
  const Matrix<double> expected = a.lazyProduct(b);
  const auto work = [&] {
    const auto algebra = detail::eigen_algebra<double>();
    Matrix<double> product = algebra.product(a, b);
    CHECK(relative_error(product, expected) < 1e-13);
    CHECK(relative_error(algebra.product(a.transpose(), b, detail::ProductForm::left_adjoint), expected) < 1e-13);
    CHECK(relative_error(algebra.product(a, b.transpose(), detail::ProductForm::right_adjoint), expected) < 1e-13);
    algebra.solve(algebra.factor(a), product);
    CHECK(relative_error(product, b) < 1e-9);
  };
  CHECK(threads_lost_in(work) == 0);
}
#endif

#ifdef MADV_HUGEPAGE
/// The mappings of this process that are advised to use huge pages.
int advised_mappings() {
  std::ifstream mappings("/proc/self/smaps");
  int count = 0;
  for (std::string line; std::getline(mappings, line);) {
    count += line.starts_with("VmFlags:") && line.find(" hg") != std::string::npos ? 1 : 0;
  }
  return count;
}

TEST_CASE("the advice to use huge pages ends with its memory, and has a switch", "[host]") {
  const bool has_huge_pages = std::ifstream("/sys/kernel/mm/transparent_hugepage/enabled").is_open();
  constexpr Index size = 1'000'000;
  const int before = advised_mappings();
  // From the second round on, glibc serves blocks of this size from its heap.
  for (const bool on : {true, true, false}) {
    setenv("MCSFB_HUGE_PAGES", on ? "1" : "0", 1);
    const auto vector = detail::large_vector<double>(size);
    const auto matrix = detail::large_matrix<double>(size, 1);
    CHECK(advised_mappings() == before);
    const detail::AlignedArray<double> array(size);
    CHECK(advised_mappings() == before + (on && has_huge_pages ? 1 : 0));
  }
  unsetenv("MCSFB_HUGE_PAGES");
}

#ifdef __GLIBC__
TEST_CASE("the host's free memory is returned to the system only if that is switched on", "[host]") {
  // Blocks of this size come from the heap. Those that stay keep it from shrinking by itself.
  constexpr std::size_t size = 100'000;
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const std::size_t in_use = mallinfo2().uordblks;
  std::vector<std::vector<char>> blocks(50, std::vector<char>(size, 1));
  if (mallinfo2().uordblks < in_use + size) {
    WARN("skipped: malloc is not glibc's");
    return;
  }
  void* hole = blocks[25].data() + 1024;
  std::size_t room = size;
  std::align(page, page, hole, room);
  const auto is_resident_after = [&](const char* setting) {
    setenv("MCSFB_MALLOC_TRIM", setting, 1);
    detail::release_free_memory();
    unsigned char flags = 0;
    return mincore(hole, page, &flags) == 0 && (flags & 1U) != 0;
  };
  for (std::size_t k = 20; k < 30; ++k) blocks[k] = std::vector<char>();
  const bool when_off = is_resident_after("0");
  const bool when_on = is_resident_after("1");
  unsetenv("MCSFB_MALLOC_TRIM");
  CHECK(when_off);
  CHECK_FALSE(when_on);
}
#endif
#endif

}  // namespace mcsfb::test::host_test
