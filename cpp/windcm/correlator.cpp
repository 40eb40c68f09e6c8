#include "windcm/correlator.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

#include <pythonic/numpy/fft/pocketfft.hpp>

#include "windcm/fft.hpp"
#include "windcm/scale.hpp"

namespace windcm {
namespace {

// A tile of sums is two vectors wide and as high as the registers allow.
template <class T>
constexpr std::size_t tile_width = 2 * lanes<T>;
constexpr std::size_t tile_height = lanes<float> == 16 ? 8 : 6;

// The atom length above which the FFT is faster.
template <class T>
constexpr std::size_t longest_direct = 32 + 12 * lanes<T>;

// pocketfft transforms several atoms at once, one in each lane, where the compiler has vector
// types. Eight lanes at most: the usual dictionary has eight atoms.
template <class T>
struct AtomGroup {
  static constexpr std::size_t size = std::min<std::size_t>(pocketfft::detail::VLEN<T>::val, 8);
  using Fft = pocketfft::detail::rfftp<T>;
#ifdef POCKETFFT_NO_VECTORS
  using Sample = T;
#else
  typedef T Sample __attribute__((vector_size(size * sizeof(T)), may_alias));
#endif
};

}  // namespace

template <class T>
Correlator<T>::Correlator(const Atoms& atoms)
    : n_atoms_(atoms.size()), longest_(atoms.longest()), direct_(longest_ <= longest_direct<T>) {
  direct_ ? prepare_direct(atoms) : prepare_fft(atoms);
}

template <class T>
void Correlator<T>::operator()(const T* signal, std::size_t positions, T* out) const {
  direct_ ? apply_direct(signal, positions, out) : apply_fft(signal, positions, out);
}

// The outputs of `step_` positions fill whole tiles. They are the product of a window of the
// signal with a matrix of shifted atoms, which is stored one tile-wide strip after another.
template <class T>
void Correlator<T>::prepare_direct(const Atoms& atoms) {
  constexpr std::size_t width = tile_width<T>;
  step_ = width / std::gcd(n_atoms_, width);
  window_ = longest_ + step_ - 1;
  slack_ = tile_height * step_ + window_;
  filters_.resize(window_ * step_ * n_atoms_);
  for (std::size_t column = 0; column < step_ * n_atoms_; ++column) {
    const std::size_t shift = column / n_atoms_, m = column % n_atoms_;
    T* filter = &filters_[(column / width * window_ + shift) * width + column % width];
    for (std::size_t k = 0; k < atoms.length(m); ++k) {
      filter[k * width] = drop_negligible(static_cast<T>(atoms[m][k]));
    }
  }
}

template <class T>
void Correlator<T>::apply_direct(const T* signal, std::size_t positions, T* out) const {
  using V = Vector<T>;
  const std::size_t step = step_, window = window_, row = step * n_atoms_;
  for (std::size_t p = 0; p < positions; p += tile_height * step) {
    const T* filter = filters_.data();
    for (std::size_t column = 0; column < row; column += tile_width<T>) {
      V left[tile_height], right[tile_height];
      unroll<tile_height>([&](std::size_t r) { left[r] = right[r] = V(0); });
      for (const T *x = signal + p, *end = x + window; x != end; ++x, filter += tile_width<T>) {
        const V left_taps = V::load_aligned(filter);
        const V right_taps = V::load_aligned(filter + lanes<T>);
        unroll<tile_height>([&](std::size_t r) {
          const V sample(x[r * step]);
          left[r] = xsimd::fma(sample, left_taps, left[r]);
          right[r] = xsimd::fma(sample, right_taps, right[r]);
        });
      }
      T* tile = out + p * n_atoms_ + column;
      unroll<tile_height>([&](std::size_t r) {
        left[r].store_aligned(tile + r * row);
        right[r].store_aligned(tile + r * row + lanes<T>);
      });
    }
  }
}

// Keeps the spectra of the atoms reversed in time, which turns convolution into correlation.
template <class T>
void Correlator<T>::prepare_fft(const Atoms& atoms) {
  using Sample = typename AtomGroup<T>::Sample;
  constexpr std::size_t group = AtomGroup<T>::size;
  for (window_ = 256; window_ < 3 * longest_;) window_ *= 2;
  step_ = window_ - longest_ + 1;
  slack_ = window_;
  filters_.resize(round_up(n_atoms_, group) * window_);
  for (std::size_t m = 0; m < n_atoms_; ++m) {
    T* filter = &filters_[m / group * group * window_ + m % group];
    for (std::size_t k = 0; k < atoms.length(m); ++k) {
      filter[(k ? window_ - k : 0) * group] = drop_negligible(static_cast<T>(atoms[m][k]));
    }
  }
  const auto group_fft = cached_plan<typename AtomGroup<T>::Fft>(window_);
  for (std::size_t m = 0; m < n_atoms_; m += group) {
    group_fft->exec(reinterpret_cast<Sample*>(&filters_[m * window_]), T(1) / T(window_),
                    pocketfft::FORWARD);
  }
}

template <class T>
void Correlator<T>::apply_fft(const T* signal, std::size_t positions, T* out) const {
  using Sample = typename AtomGroup<T>::Sample;
  constexpr std::size_t group = AtomGroup<T>::size;
  const auto fft = cached_plan<RealFft<T>>(window_);
  const auto group_fft = cached_plan<typename AtomGroup<T>::Fft>(window_);
  const std::size_t n_atoms = n_atoms_;
  Buffer<T> spectrum(window_), product(window_ * group);
  auto* wide_product = reinterpret_cast<Sample*>(product.data());
  for (std::size_t p = 0; p < positions; p += step_) {
    std::copy_n(signal + p, window_, spectrum.data());
    (*fft)(spectrum.data(), Direction::forward);
    for (std::size_t m = 0; m < n_atoms; m += group) {
      multiply_spectra(reinterpret_cast<const Sample*>(&filters_[m * window_]), spectrum.data(),
                       window_, wide_product);
      group_fft->exec(wide_product, T(1), pocketfft::BACKWARD);
      const T* from = product.data();
      T* to = out + p * n_atoms + m;
      for (std::size_t left = step_; left > 0; --left, from += group, to += n_atoms) {
        if (m + group <= n_atoms) {
          std::memcpy(to, from, sizeof(Sample));
        } else {
          std::copy_n(from, n_atoms - m, to);
        }
      }
    }
  }
}

template class Correlator<float>;
template class Correlator<double>;

}  // namespace windcm
