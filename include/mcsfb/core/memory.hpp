// Room for large arrays, whose first use goes mostly on page faults if their pages are small.
#pragma once

#include <cstddef>
#include <memory>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "mcsfb/core/types.hpp"

namespace mcsfb::detail {

inline constexpr std::size_t line_bytes = 64;  ///< Of a cache line.
inline constexpr std::size_t huge_page = std::size_t{1} << 21U;

/// For memory that has been allocated and not yet touched.
inline void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(huge_page, huge_page, data, bytes) != nullptr) madvise(data, bytes - bytes % huge_page, MADV_HUGEPAGE);
#endif
}

/// Before a peak of large arrays. glibc maps those apart, and would keep the holes in its heap resident beside them.
inline void release_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

template <class Container>
void reserve_large(Container& container, std::size_t count) {
  container.reserve(count);
  prefer_huge_pages(container.data(), count * sizeof(typename Container::value_type));
}

/// Zeros.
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

  [[gnu::noinline]] explicit AlignedBytes(std::size_t bytes) {
    const std::size_t unit = bytes >= huge_page / 2 ? huge_page : line_bytes;
    // Arrays that are read side by side start at different offsets, or they would compete for the same cache sets.
    constexpr std::size_t stagger = 33 * line_bytes;
    static thread_local std::size_t allocations = 0;
    const std::size_t offset = unit == huge_page ? allocations++ % 8 * stagger : 0;
    // The end of a very large array may lie on small pages, which saves a megabyte on average.
    bytes = bytes < 4 * huge_page ? (offset + bytes + unit - 1) / unit * unit : offset + bytes;
    std::size_t space = bytes + unit;
    data_ = ::operator new(space);
    storage_.reset(data_);
    std::align(unit, bytes, data_, space);
    prefer_huge_pages(data_, bytes);
    data_ = static_cast<char*>(data_) + offset;
  }

  [[nodiscard]] void* data() const { return data_; }

 private:
  struct Release {
    void operator()(void* storage) const { ::operator delete(storage); }
  };

  std::unique_ptr<void, Release> storage_;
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

/// Not initialized.
template <class Scalar>
Matrix<Scalar> large_matrix(Index rows, Index columns) {
  Matrix<Scalar> matrix(rows, columns);
  prefer_huge_pages(matrix.data(), matrix.size() * sizeof(Scalar));
  return matrix;
}

}  // namespace mcsfb::detail
