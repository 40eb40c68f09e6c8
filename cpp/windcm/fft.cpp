#include "windcm/fft.hpp"

#include <stdexcept>
#include <type_traits>

#include <pythonic/numpy/fft/pocketfft.hpp>

namespace windcm {

namespace pocket = pocketfft::detail;

template <class T, bool is_complex>
struct Fft<T, is_complex>::Plan {
  explicit Plan(std::size_t n) : transform(n) {}
  std::conditional_t<is_complex, pocket::pocketfft_c<T>, pocket::pocketfft_r<T>> transform;
};

template <class T, bool is_complex>
Fft<T, is_complex>::Fft(std::size_t n) : plan_(std::make_unique<const Plan>(n)) {}

template <class T, bool is_complex>
Fft<T, is_complex>::~Fft() = default;

template <class T, bool is_complex>
void Fft<T, is_complex>::operator()(T* values, Direction direction, T factor) const {
  using Value = std::conditional_t<is_complex, pocket::cmplx<T>, T>;
  plan_->transform.exec(reinterpret_cast<Value*>(values), factor, direction == Direction::forward);
}

std::size_t fast_size(std::size_t n) {
  if (n > std::vector<double>().max_size() / 8) throw std::length_error("too long to transform");
  return pocket::util::good_size_real(n);
}

std::size_t largest_prime_factor(std::size_t n) { return pocket::util::largest_prime_factor(n); }

template class Fft<float, false>;
template class Fft<float, true>;
template class Fft<double, false>;
template class Fft<double, true>;

}  // namespace windcm
