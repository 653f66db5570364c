// Room for large arrays, whose first use goes mostly on page faults if their pages are small.
#pragma once

#include <cstddef>
#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace mcsfb::detail {

/// For memory that has been allocated and not yet touched.
inline void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = std::size_t{1} << 21U;
  if (std::align(page, page, data, bytes) != nullptr) madvise(data, bytes - bytes % page, MADV_HUGEPAGE);
#endif
}

template <class Container>
void reserve_large(Container& container, std::size_t count) {
  container.reserve(count);
  prefer_huge_pages(container.data(), count * sizeof(typename Container::value_type));
}

}  // namespace mcsfb::detail
