#include "windcm/fourier/coherence.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "windcm/compute/scale.hpp"
#include "windcm/compute/workspace.hpp"
#include "windcm/fourier/fft.hpp"
#include "windcm/fourier/spectrum.hpp"

namespace windcm {
namespace {

// A bin 100 dB below the mean of all holds only rounding error, which must not be scaled up.
constexpr double empty_share = 1e-10;
// The spectra are written frame by frame and read bin by bin. Tiles of this many vectors keep both
// close together in memory.
constexpr std::size_t tile = 14;

// A row for each bin, with successive frames in the lanes of its vectors. Frames past the last are
// zero.
template <class T>
class ShortTimeSpectra {
 public:
  ShortTimeSpectra(const T* samples, std::size_t n, std::size_t window, std::size_t hop)
      : frames((n - window) / hop + 1),
        vectors(round_up(divide_up(frames, lanes<T>), 2)),
        bins(fast_size(window) / 2 + 1),
        table_(room_.reserve(bins * round_up(vectors, tile))),
        powers_(bins) {
    transform(samples, n, window, hop);
    least_power_ =
        empty_share * std::accumulate(powers_.begin(), powers_.end(), 0.0) / double(bins);
  }

  ComplexVector<T>& at(std::size_t bin, std::size_t v) const {
    return table_[(v / tile * bins + bin) * tile + v % tile];
  }

  // The factor that gives this bin a mean power of one.
  T whitening(std::size_t bin) const {
    const double power = powers_[bin] + least_power_;
    return power > 0 ? T(std::sqrt(double(frames) / power)) : T(0);
  }

  const std::size_t frames, vectors, bins;

 private:
  void transform(const T* samples, std::size_t n, std::size_t window, std::size_t hop) {
    using V = Vector<T>;
    // Sample i goes to row i % hop, so that one sample of successive frames is one load.
    const std::size_t length = round_up(vectors * lanes<T> + window / hop + 1, 32) + 16;
    Workspace<T> room;
    T* const dealt = room.reserve(hop * length);
    deal(samples, n, hop, length, dealt);

    // Frames are turned so that their middle comes first. Neighboring bins then agree in phase.
    const std::size_t size = fast_size(window);
    std::vector<T> weights(size);
    std::vector<std::size_t> starts(size);
    for (std::size_t i = 0; i < window; ++i) {
      const std::size_t at = (i + size - window / 2) % size;
      weights[at] = T(0.5 + 0.5 * unit_root<double>(i + window - window / 2, window).re);
      starts[at] = i % hop * length + i / hop;
    }

    const ColumnFft<T> fft(size);
    Buffer<ComplexVector<T>> rows(size);
    Buffer<V> powers(bins, V(0));
    for (std::size_t v = 0; v < vectors; v += 2) {
      // Two vectors of real frames are transformed at once, as the parts of complex ones.
      const T* const first = dealt + v * lanes<T>;
      for (std::size_t i = 0; i < size; ++i) {
        const T* const from = first + starts[i];
        rows[i] = ComplexVector<T>{V::load_unaligned(from), V::load_unaligned(from + lanes<T>)} *
                  V(weights[i]);
      }
      fft(rows.data());
      const V early = present(v), late = present(v + 1);
      ComplexVector<T>* to = &at(0, v);
      const std::size_t* const places = fft.places();
      const ComplexVector<T>* const both = rows.data();
      for (std::size_t k = 0; k < bins; ++k, to += tile) {
        const auto up = both[places[k]], down = both[places[k ? size - k : 0]];
        const auto a = (up + down.conjugate()) * early;
        const auto b = ComplexVector<T>{up.im + down.im, down.re - up.re} * late;
        to[0] = a;
        to[1] = b;
        powers[k] += a.re * a.re + a.im * a.im + (b.re * b.re + b.im * b.im);
      }
    }
    for (std::size_t k = 0; k < bins; ++k) powers_[k] = xsimd::reduce_add(powers[k]);
  }

  // One in the lanes of vector v that hold a frame, and zero in the others.
  Vector<T> present(std::size_t v) const {
    T flags[lanes<T>];
    for (std::size_t i = 0; i < lanes<T>; ++i) flags[i] = T(v * lanes<T> + i < frames);
    return Vector<T>::load_unaligned(flags);
  }

  static void deal(const T* samples, std::size_t n, std::size_t hop, std::size_t length, T* dealt) {
    const T scale = Scale<T>(samples, n).factor();
    double sums[8] = {};
    for (std::size_t i = 0; i < n; ++i) sums[i % 8] += samples[i] * scale;
    const T mean = T(std::accumulate(sums, sums + 8, 0.0) / double(n));
    for (std::size_t column = 0; column < length; ++column) {
      for (std::size_t r = 0, i = column * hop; r < hop; ++r, ++i) {
        dealt[r * length + column] = i < n ? samples[i] * scale - mean : T(0);
      }
    }
  }

  Workspace<ComplexVector<T>> room_;
  ComplexVector<T>* table_;
  std::vector<double> powers_;
  double least_power_;
};

}  // namespace

template <class T>
void spectral_coherence(const T* samples, std::size_t n, const CoherenceSettings& settings,
                        const T* gains, std::size_t n_cyclic, T* out) {
  using V = Vector<T>;
  const auto [window, hop, neighbors] = settings;
  if (window == 0 || window > n || hop == 0 || hop > window) {
    throw std::invalid_argument("hop, window and signal must be at least 1 sample, and ascend");
  }
  const ShortTimeSpectra<T> spectra(samples, n, window, hop);
  const std::size_t size = fast_size(spectra.frames);
  if (n_cyclic > size) throw std::invalid_argument("too many cyclic frequencies");

  const auto fft = cached_plan<ComplexFft<T>>(size);
  const ComplexVector<T> zero{V(0), V(0)};
  Buffer<ComplexVector<T>> sums(spectra.vectors, zero);
  Buffer<Complex<T>> products(std::max(size, spectra.vectors * lanes<T>)), cyclic(size);
  for (std::size_t k = 0; k < spectra.bins; ++k, out += n_cyclic) {
    // The sum over the neighbors slides: this bin enters it, and the lowest leaves.
    const std::size_t lowest = k > neighbors ? k - neighbors - 1 : 0;
    const V entering(spectra.whitening(k)), leaving(k > neighbors ? spectra.whitening(lowest) : 0);
    ComplexVector<T> total = zero;
    for (std::size_t first = 0; first < spectra.vectors; first += tile) {
      const auto *row = &spectra.at(k, first), *old = &spectra.at(lowest, first);
      if (k + 1 < spectra.bins) prefetch(&spectra.at(k + 1, first), tile);
      for (std::size_t v = first; v < std::min(first + tile, spectra.vectors); ++v) {
        const auto bin = *row++ * entering, sum = sums[v] + bin - *old++ * leaving;
        const auto product = bin * sum.conjugate();
        sums[v] = sum;
        total = total + product;
        store(product, products.data() + v * lanes<T>);
      }
    }
    const T share = T(1) / T(spectra.frames);
    const Complex<T> mean{xsimd::reduce_add(total.re) * share, xsimd::reduce_add(total.im) * share};
    for (std::size_t i = 0; i < spectra.frames; ++i) products[i] = products[i] - mean;
    (*fft)(products.data(), cyclic.data(), Direction::forward);
    for (std::size_t i = 0; i < n_cyclic; ++i) {
      const T power = cyclic[i].re * cyclic[i].re + cyclic[i].im * cyclic[i].im;
      const T magnitude = std::sqrt(power) * gains[i] * share;
      out[i] = magnitude < 1 ? magnitude : 1;
    }
  }
}

template void spectral_coherence(const float*, std::size_t, const CoherenceSettings&, const float*,
                                 std::size_t, float*);
template void spectral_coherence(const double*, std::size_t, const CoherenceSettings&,
                                 const double*, std::size_t, double*);

}  // namespace windcm
