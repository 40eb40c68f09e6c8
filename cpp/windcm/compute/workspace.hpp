// Memory for a large table that is read at random.
#pragma once

#include <cstddef>
#include <memory>
#include <new>

#ifdef __linux__
#include <sys/mman.h>
#endif

#include "windcm/compute/simd.hpp"

namespace windcm {

// It asks for huge pages: they cost one fault in place of 512, and spread evenly over the caches.
template <class T>
class Workspace {
 public:
  // Room for n values, which are not initialized. Earlier contents may be lost.
  T* reserve(std::size_t n) {
    if (n <= size_) return values_.get();
    size_ = 0;
    values_.reset();
    const std::size_t page = n * sizeof(T) < huge_page / 8 ? cache_line : huge_page;
    const std::size_t bytes = round_up(n * sizeof(T), page);
    const std::align_val_t alignment{page};
    values_ = {static_cast<T*>(::operator new(bytes, alignment)), Release{alignment}};
    size_ = bytes / sizeof(T);
#ifdef MADV_HUGEPAGE
    if (page == huge_page) madvise(values_.get(), bytes, MADV_HUGEPAGE);  // Only advice.
#endif
    return values_.get();
  }

 private:
  static constexpr std::size_t huge_page = std::size_t{2} << 20;

  struct Release {
    std::align_val_t alignment;
    void operator()(T* values) const { ::operator delete(values, alignment); }
  };

  std::unique_ptr<T, Release> values_{nullptr, Release{}};
  std::size_t size_ = 0;
};

}  // namespace windcm
