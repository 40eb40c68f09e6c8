#include "windcm/envelope.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "windcm/fft.hpp"
#include "windcm/hilbert.hpp"
#include "windcm/scale.hpp"
#include "windcm/simd.hpp"

namespace windcm {
namespace {

template <class T>
Buffer<T> scaled_spectrum(const T* signal, std::size_t n, const Scale<T>& scale) {
  // One more than the transform fills: the imaginary part of a Nyquist bin.
  Buffer<T> spectrum(n + 1);
  scale.apply(signal, n, spectrum.data());
  (*cached_plan<RealFft<T>>(n))(spectrum.data(), Direction::forward);
  return spectrum;
}

// Moving the band down to zero frequency leaves the modulus as it is, and needs fewer samples.
template <class T>
void demodulate(const Buffer<T>& spectrum, std::size_t n, const Band& band, T* out) {
  Buffer<T> analytic(2 * band.size);
  const T weight = T(2) / T(n);
  const T* bins = &spectrum[2 * band.first_bin - 1];
  for (std::size_t i = 0; i < 2 * band.n_bins; ++i) analytic[i] = weight * bins[i];
  // The Nyquist bin has no negative twin to stand in for.
  if (2 * (band.first_bin + band.n_bins - 1) == n) analytic[2 * (band.n_bins - 1)] /= 2;
  (*cached_plan<ComplexFft<T>>(band.size))(analytic.data(), Direction::backward);
  for (std::size_t i = 0; i < band.size; ++i) {
    out[i] =
        std::sqrt(analytic[2 * i] * analytic[2 * i] + analytic[2 * i + 1] * analytic[2 * i + 1]);
  }
}

}  // namespace

void check_band(const Band& band, std::size_t n) {
  if (band.first_bin == 0 || band.first_bin > n / 2 || band.n_bins == 0 ||
      band.n_bins > n / 2 + 1 - band.first_bin ||
      band.size < std::max<std::size_t>(band.n_bins, 2)) {
    throw std::invalid_argument("a band must lie within the spectrum and fit its envelope's size");
  }
}

template <class T>
void envelope(const T* signal, std::size_t n, T* out) {
  if (n == 0) throw std::invalid_argument("the signal is empty");
  const Scale<T> scale(signal, n);
  const auto hilbert = cached_plan<Hilbert<T>>(n);
  scale.apply(signal, n, out);
  (*hilbert)(out);
  const T factor = scale.factor();
  for (std::size_t i = 0; i < n; ++i) {
    const T real = drop_negligible(signal[i] * factor);
    out[i] = std::sqrt(real * real + out[i] * out[i]);
  }
  scale.undo(out, n);
}

template <class T>
void band_envelopes(const T* signal, std::size_t n, const std::vector<Band>& bands,
                    const std::vector<T*>& outs) {
  if (bands.empty()) return;
  for (const Band& band : bands) check_band(band, n);
  const Scale<T> scale(signal, n);
  const auto spectrum = scaled_spectrum(signal, n, scale);
  for (std::size_t i = 0; i < bands.size(); ++i) {
    demodulate(spectrum, n, bands[i], outs.at(i));
    scale.undo(outs[i], bands[i].size);
  }
}

template <class T>
void envelope_spectrum(const T* signal, std::size_t n, const Band& band, T* out) {
  check_band(band, n);
  const Scale<T> scale(signal, n);
  const std::size_t size = band.size, last = size / 2;
  // Bin k goes to [2k] and [2k + 1], with one more bin past the last.
  Buffer<T> bins(2 * (last + 2));
  demodulate(scaled_spectrum(signal, n, scale), n, band, &bins[1]);
  (*cached_plan<RealFft<T>>(size))(&bins[1], Direction::forward);
  bins[1] = 0;  // the mean
  const std::size_t mirror = size - (last + 1);
  bins[2 * last + 2] = bins[2 * mirror];
  bins[2 * last + 3] = -bins[2 * mirror + 1];

  // The Hann window, scaled to a mean of one, subtracts half of each neighboring bin.
  const T weight = T(2) / T(size);
  out[0] = weight / 2 * std::abs(bins[2]);
  for (std::size_t k = 1; k <= last; ++k) {
    const T re = bins[2 * k] - (bins[2 * k - 2] + bins[2 * k + 2]) / 2;
    const T im = bins[2 * k + 1] - (bins[2 * k - 1] + bins[2 * k + 3]) / 2;
    out[k] = weight * std::sqrt(re * re + im * im);
  }
  if (size % 2 == 0) out[last] /= 2;
  scale.undo(out, last + 1);
}

template void envelope(const float*, std::size_t, float*);
template void envelope(const double*, std::size_t, double*);
template void band_envelopes(const float*, std::size_t, const std::vector<Band>&,
                             const std::vector<float*>&);
template void band_envelopes(const double*, std::size_t, const std::vector<Band>&,
                             const std::vector<double*>&);
template void envelope_spectrum(const float*, std::size_t, const Band&, float*);
template void envelope_spectrum(const double*, std::size_t, const Band&, double*);

}  // namespace windcm
