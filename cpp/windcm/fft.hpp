// pocketfft's transforms, with their plans kept between calls.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

namespace windcm {

enum class Direction { forward, backward };

// Transforms in place and multiplies by `factor`; neither direction normalizes. A real spectrum of
// n values is [re 0, re 1, im 1, re 2, im 2, ...]; for even n it ends with the real Nyquist bin.
// Complex values are pairs of T.
template <class T, bool is_complex>
class Fft {
 public:
  explicit Fft(std::size_t n);
  ~Fft();
  void operator()(T* values, Direction direction, T factor = 1) const;

 private:
  // pocketfft is slow to compile, so it stays out of this header.
  struct Plan;
  std::unique_ptr<const Plan> plan_;
};

template <class T>
using RealFft = Fft<T, false>;
template <class T>
using ComplexFft = Fft<T, true>;

// The smallest size of at least n with no prime factor above five.
std::size_t fast_size(std::size_t n);

std::size_t largest_prime_factor(std::size_t n);

// product = spectrum * factor, bin by bin, for real spectra of even size n. May work in place.
template <class Wide, class T>
void multiply_spectra(const Wide* spectrum, const T* factor, std::size_t n, Wide* product) {
  product[0] = spectrum[0] * factor[0];
  for (std::size_t i = 1; i + 1 < n; i += 2) {
    const Wide re = spectrum[i], im = spectrum[i + 1];
    product[i] = re * factor[i] - im * factor[i + 1];
    product[i + 1] = re * factor[i + 1] + im * factor[i];
  }
  product[n - 1] = spectrum[n - 1] * factor[n - 1];
}

// Plan(n), from among those this thread used last. Each thread has its own, so there is no lock
// for a forked process to inherit.
template <class Plan>
std::shared_ptr<const Plan> cached_plan(std::size_t n) {
  constexpr std::size_t max_plans = 16, max_samples = std::size_t{1} << 22;
  thread_local std::vector<std::pair<std::size_t, std::shared_ptr<const Plan>>> recent;

  const auto found =
      std::find_if(recent.begin(), recent.end(), [n](const auto& plan) { return plan.first == n; });
  if (found != recent.end()) {
    std::rotate(recent.begin(), found, found + 1);
  } else {
    recent.emplace(recent.begin(), n, std::make_shared<const Plan>(n));
    std::size_t kept = 1, samples = n;
    while (kept < std::min(recent.size(), max_plans) &&
           (samples += recent[kept].first) <= max_samples) {
      ++kept;
    }
    recent.resize(kept);
  }
  return recent.front().second;
}

}  // namespace windcm
