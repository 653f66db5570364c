// Allocates large arrays, whose first use would go mostly on page faults.
//
// Advice to use huge pages stays with an address until it is unmapped. So only `AlignedBytes`, which maps and unmaps
// its own memory, gives that advice. Vectors and matrices from the host's allocator have their pages faulted in by all
// threads.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <memory>
#include <new>
#include <string_view>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "mcsfb/core/threads.hpp"
#include "mcsfb/core/types.hpp"

namespace mcsfb::detail {

inline constexpr std::size_t line_bytes = 64;  ///< Of a cache line.
inline constexpr std::size_t huge_page = std::size_t{1} << 21U;

/// A switch in the environment is on unless it is set to 0.
inline bool is_switched_on(const char* variable) {
  const char* value = std::getenv(variable);
  return value == nullptr || std::string_view(value) != "0";
}

/// Precedes a peak of large arrays, beside which glibc would keep the holes in its heap resident. It acts on the whole
/// process.
inline void release_free_memory() {
#ifdef __GLIBC__
  if (is_switched_on("MCSFB_MALLOC_TRIM")) malloc_trim(0);
#endif
}

/// Takes the page faults of memory that is about to be filled, on all threads. It leaves no advice behind.
inline void prefault([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  constexpr std::size_t piece = 256 << 10U;  // A multiple of the page size.
  if (bytes < huge_page || std::align(piece, piece, data, bytes) == nullptr) return;
  parallel_for(static_cast<Index>(bytes / piece), piece,
               [&](Index k) { madvise(static_cast<char*>(data) + k * piece, piece, MADV_POPULATE_WRITE); });
#endif
}

/// Reserves room that the caller expects to fill.
template <class Container>
void reserve_large(Container& container, std::size_t count) {
  container.reserve(count);
  prefault(container.data(), count * sizeof(typename Container::value_type));
}

/// A vector of zeros.
template <class Value>
std::vector<Value> large_vector(Index size) {
  std::vector<Value> values;
  reserve_large(values, size);
  values.resize(size);
  return values;
}

/// Memory that starts on a cache line, and lies on huge pages if it is large: scattered reads then stay in the TLB. It
/// is aligned by hand, because glibc does not reuse the holes that aligned allocations leave.
class AlignedBytes {
 public:
  AlignedBytes() = default;

  explicit AlignedBytes(std::size_t bytes) {
    if (bytes >= huge_page / 2 && map_huge_pages(bytes)) return;
    std::size_t space = bytes + line_bytes;
    data_ = ::operator new(space);
    storage_.reset(data_);
    std::align(line_bytes, bytes, data_, space);
  }

  [[nodiscard]] void* data() const { return data_; }

 private:
  struct Release {
    std::size_t mapped_bytes;  ///< Zero for memory from `operator new`.

    void operator()(void* storage) const {
#ifdef MADV_HUGEPAGE
      if (mapped_bytes > 0) return static_cast<void>(munmap(storage, mapped_bytes));
#endif
      ::operator delete(storage);
    }
  };

  /// Returns whether it got the memory.
  bool map_huge_pages([[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
    if (!is_switched_on("MCSFB_HUGE_PAGES")) return false;
    // Arrays that are read side by side start at different offsets, or they would compete for the same cache sets.
    constexpr std::size_t stagger = 33 * line_bytes;
    static thread_local std::size_t allocations = 0;
    const std::size_t offset = allocations++ % 8 * stagger;
    // The end of a very large array may lie on small pages, which saves a megabyte on average.
    bytes = bytes < 4 * huge_page ? (offset + bytes + huge_page - 1) / huge_page * huge_page : offset + bytes;
    std::size_t space = bytes + huge_page;
    void* start = mmap(nullptr, space, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (start == MAP_FAILED) return false;  // NOLINT(performance-no-int-to-ptr)
    storage_ = {start, Release{space}};
    std::align(huge_page, bytes, start, space);
    madvise(start, bytes - bytes % huge_page, MADV_HUGEPAGE);
    data_ = static_cast<char*>(start) + offset;
    return true;
#else
    return false;
#endif
  }

  std::unique_ptr<void, Release> storage_{nullptr, Release{0}};
  void* data_ = nullptr;
};

/// Numbers, or plain structs of them, in `AlignedBytes`, not initialized.
template <class Number>
class AlignedArray {
 public:
  AlignedArray() = default;
  explicit AlignedArray(std::size_t size) : bytes_(size * sizeof(Number)), size_(size) {}

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] Number* data() { return static_cast<Number*>(bytes_.data()); }
  [[nodiscard]] const Number* data() const { return static_cast<const Number*>(bytes_.data()); }
  Number& operator[](std::size_t i) { return data()[i]; }
  const Number& operator[](std::size_t i) const { return data()[i]; }

 private:
  AlignedBytes bytes_;
  std::size_t size_ = 0;
};

/// A matrix that is not initialized.
template <class Scalar>
Matrix<Scalar> large_matrix(Index rows, Index columns) {
  Matrix<Scalar> matrix(rows, columns);
  prefault(matrix.data(), matrix.size() * sizeof(Scalar));
  return matrix;
}

}  // namespace mcsfb::detail
