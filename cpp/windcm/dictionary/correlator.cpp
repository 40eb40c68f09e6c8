#include "windcm/dictionary/correlator.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "windcm/compute/scale.hpp"
#include "windcm/fourier/fft.hpp"

namespace windcm {
namespace {

// A tile of sums is two vectors wide and as high as the registers allow.
template <class T>
constexpr std::size_t tile_width = 2 * lanes<T>;
constexpr std::size_t tile_height = lanes<float> == 16 ? 8 : 6;

// The atom length above which the FFT is faster.
template <class T>
constexpr std::size_t longest_direct = 32 + 2 * lanes<T>;

// The FFT takes one atom in each lane. The usual dictionary has eight, so the widest vectors take
// them twice, for two parts of the signal.
template <class T>
constexpr std::size_t group_size = std::min<std::size_t>(lanes<T>, 8);
template <class T>
constexpr std::size_t group_copies = lanes<T> / group_size<T>;

struct FirstGroup {
  static constexpr bool get(unsigned lane, unsigned) { return lane < 8; }
};

// Bin k of each spectrum, in the lanes of its copy of the group.
template <class T>
WINDCM_INLINE ComplexVector<T> spread(const Complex<T>* spectra, std::size_t size, std::size_t k) {
  const ComplexVector<T> first = broadcast(spectra[k]);
  if constexpr (group_copies<T> == 1) {
    return first;
  } else {
    constexpr auto in_first = xsimd::make_batch_bool_constant<T, FirstGroup, xsimd::default_arch>();
    const ComplexVector<T> second = broadcast(spectra[size + k]);
    return {xsimd::select(in_first, first.re, second.re),
            xsimd::select(in_first, first.im, second.im)};
  }
}

// Stores the lanes of each copy of the group, `distance` values apart.
template <class T>
WINDCM_INLINE void store_copies(Vector<T> values, T* to, [[maybe_unused]] std::size_t distance) {
  if constexpr (group_copies<T> == 1) {
    values.store_unaligned(to);
  } else {
    alignas(cache_line) T all[lanes<T>];
    values.store_aligned(all);
    std::memcpy(to, all, sizeof(all) / 2);
    std::memcpy(to + distance, all + group_size<T>, sizeof(all) / 2);
  }
}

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
  period_ = tile_height * step_;
  slack_ = period_ + window_;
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

// Keeps the atoms' spectra, for each group a run of `window_` vectors.
template <class T>
void Correlator<T>::prepare_fft(const Atoms& atoms) {
  constexpr std::size_t group = group_size<T>;
  // Three atom lengths waste little on the overlap; two keep the largest windows in the cache.
  for (window_ = 128; window_ < (window_ < 1024 ? 3 : 2) * longest_;) window_ *= 2;
  step_ = window_ - longest_ + 1;
  period_ = 2 * group_copies<T> * step_;
  slack_ = window_;
  const auto fft = cached_plan<ColumnFft<T>>(window_);
  spectra_.reserve(divide_up(n_atoms_, group) * window_);
  for (std::size_t first = 0; first < n_atoms_; first += group) {
    Buffer<ComplexVector<T>> rows(window_);
    for (std::size_t m = first; m < std::min(first + group, n_atoms_); ++m) {
      for (std::size_t k = 0; k < atoms.length(m); ++k) {
        const T tap = drop_negligible(static_cast<T>(atoms[m][k])) * (T(1) / T(window_));
        for (std::size_t lane = m - first; lane < lanes<T>; lane += group) {
          reinterpret_cast<T*>(&rows[k].re)[lane] = tap;
        }
      }
    }
    (*fft)(rows.data());
    for (std::size_t k = 0; k < window_; ++k) spectra_.push_back(rows[fft->places()[k]]);
  }
}

// The atoms are real, so one complex transform takes two windows of the signal. Transforming those
// backward, and their product with the atoms' spectra forward, gives the correlation.
template <class T>
void Correlator<T>::apply_fft(const T* signal, std::size_t positions, T* out) const {
  constexpr std::size_t group = group_size<T>, copies = group_copies<T>;
  const std::size_t n_atoms = n_atoms_, window = window_, step = step_;
  const auto fft = cached_plan<TableFft<T>>(window);
  const auto column_fft = cached_plan<ColumnFft<T>>(window);
  Buffer<Complex<T>> window_spectra(copies * window);
  Buffer<ComplexVector<T>> room(window);
  Buffer<T> one_period(period_ * group);
  Complex<T>* const windows = window_spectra.data();
  ComplexVector<T>* const rows = room.data();
  T* const spare = one_period.data();

  for (std::size_t first = 0; first < positions; first += period_) {
    // Windows past the end are transformed as repeats of the first, and then dropped.
    const auto start = [&](std::size_t copy, std::size_t part) {
      return first + (2 * copy + part) * step;
    };
    for (std::size_t copy = 0; copy < copies; ++copy) {
      const T* re = signal + (start(copy, 0) < positions ? start(copy, 0) : first);
      const T* im = signal + (start(copy, 1) < positions ? start(copy, 1) : first);
      Complex<T>* const pair = windows + copy * window;
      for (std::size_t k = 0; k < window; k += lanes<T>) {
        store({Vector<T>::load_unaligned(re + k), Vector<T>::load_unaligned(im + k)}, pair + k);
      }
      (*fft)(pair, pair, Direction::backward);
    }
    for (std::size_t m = 0; m < n_atoms; m += group) {
      const ComplexVector<T>* const atoms = &spectra_[m / group * window];
      const std::size_t width = std::min(group, n_atoms - m);
      const std::size_t wanted = std::min(period_, positions - first);
      T* const place = out + first * n_atoms + m;
      // The transform writes a whole period of a whole group. Where less is wanted, it is copied.
      const bool whole = width == group && wanted == period_;
      T* const to = whole ? place : spare;
      const std::size_t stride = whole ? n_atoms : group;
      const auto product = [=](std::size_t k) WINDCM_INLINE_LAMBDA {
        return atoms[k] * spread(windows, window, k);
      };
      (*column_fft)(product, rows, [=](std::size_t p, ComplexVector<T> bin) WINDCM_INLINE_LAMBDA {
        if (p >= step) return;  // It has wrapped round the window.
        store_copies(bin.re, to + p * stride, 2 * step * stride);
        store_copies(bin.im, to + (step + p) * stride, 2 * step * stride);
      });
      for (std::size_t p = 0; !whole && p < wanted; ++p) {
        for (std::size_t i = 0; i < group && i < width; ++i) {
          place[p * n_atoms + i] = spare[p * group + i];
        }
      }
    }
  }
}

template class Correlator<float>;
template class Correlator<double>;

}  // namespace windcm
