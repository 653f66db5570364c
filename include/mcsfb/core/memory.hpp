// Room for large arrays, whose first use goes mostly on page faults if their pages are small.
#pragma once

#include <cstddef>
#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "mcsfb/core/types.hpp"

namespace mcsfb::detail {

inline constexpr std::size_t huge_page = std::size_t{1} << 21U;

/// For memory that has been allocated and not yet touched.
inline void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(huge_page, huge_page, data, bytes) != nullptr) madvise(data, bytes - bytes % huge_page, MADV_HUGEPAGE);
#endif
}

template <class Container>
void reserve_large(Container& container, std::size_t count) {
  container.reserve(count);
  prefer_huge_pages(container.data(), count * sizeof(typename Container::value_type));
}

/// Not initialized.
template <class Scalar>
Matrix<Scalar> large_matrix(Index rows, Index columns) {
  Matrix<Scalar> matrix(rows, columns);
  prefer_huge_pages(matrix.data(), matrix.size() * sizeof(Scalar));
  return matrix;
}

}  // namespace mcsfb::detail
