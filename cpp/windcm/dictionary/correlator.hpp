// Inner products of a signal with every atom at every shift.
#pragma once

#include <cstddef>

#include "windcm/compute/complex.hpp"
#include "windcm/compute/simd.hpp"
#include "windcm/dictionary/atoms.hpp"

namespace windcm {

// Short atoms are applied directly, long ones by overlap-save.
template <class T>
class Correlator {
 public:
  explicit Correlator(const Atoms& atoms);

  // Work is done in whole tiles, so both arrays need room for this many further positions.
  std::size_t slack() const { return slack_; }

  // A signal that is cut at multiples of this many positions costs no more.
  std::size_t period() const { return period_; }

  // out[p * atoms + m] = <signal[p:], atom m> for p < positions. `out` must be aligned, or lie
  // whole periods after an aligned address.
  void operator()(const T* signal, std::size_t positions, T* out) const;

 private:
  void prepare_direct(const Atoms& atoms);
  void prepare_fft(const Atoms& atoms);
  void apply_direct(const T* signal, std::size_t positions, T* out) const;
  void apply_fft(const T* signal, std::size_t positions, T* out) const;

  std::size_t n_atoms_, longest_;
  bool direct_;
  std::size_t step_ = 0;  // positions that one window of the signal yields
  std::size_t window_ = 0;
  std::size_t slack_ = 0, period_ = 0;
  Buffer<T> filters_;                 // for the direct product
  Buffer<ComplexVector<T>> spectra_;  // for the FFT
};

}  // namespace windcm
