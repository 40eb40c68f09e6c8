#include "windcm/fourier/envelope.hpp"

#include <array>

#include "bindings/bindings.hpp"

namespace windcm::bindings {
namespace {

using Bins = std::array<std::size_t, 3>;

Band as_band(const Bins& bins, std::size_t n) {
  const Band band{bins[0], bins[1], bins[2]};
  check_band(band, n);
  return band;
}

template <class T>
void call_envelope(const Array<T>& rows, Array<T>& result) {
  const std::size_t n = width_of(rows, "rows");
  for_each_row(rows, result, n, [n](const T* in, T* out) { envelope(in, n, out); });
}

template <class T>
void call_envelope_spectrum(const Array<T>& rows, Array<T>& result, const Bins& bins) {
  const std::size_t n = width_of(rows, "rows");
  const Band band = as_band(bins, n);
  for_each_row(rows, result, band.size / 2 + 1,
               [&](const T* in, T* out) { envelope_spectrum(in, n, band, out); });
}

// Bins come and go as pairs of real numbers.
template <class T>
void call_envelope_bins(const Array<T>& spectrum, Array<T>& result,
                        const std::vector<Bins>& all_bins, bool squared) {
  const std::size_t n_bins = length_of(spectrum, "spectrum") / 2;
  const std::size_t kept = width_of(result, "out") / 2;
  check_shape(result, all_bins.size(), 2 * kept, "out");
  std::vector<Band> bands;
  for (const Bins& bins : all_bins) bands.push_back(as_band(bins, n_bins ? 2 * n_bins - 1 : 0));
  const T* in = spectrum.data();
  T* out = result.mutable_data();
  py::gil_scoped_release release;
  for (std::size_t i = 0; i < bands.size(); ++i) {
    envelope_bins(in, bands[i], squared, kept, out + i * 2 * kept);
  }
}

template <class T>
void bind_envelopes(py::module_& module) {
  using py::arg;
  module.def("envelope", &call_envelope<T>, arg("rows").noconvert(), arg("out").noconvert());
  module.def("envelope_spectrum", &call_envelope_spectrum<T>, arg("rows").noconvert(),
             arg("out").noconvert(), arg("band"));
  module.def("envelope_bins", &call_envelope_bins<T>, arg("spectrum").noconvert(),
             arg("out").noconvert(), arg("bands"), arg("squared"));
}

}  // namespace

void bind_envelope(py::module_& module) {
  bind_envelopes<float>(module);
  bind_envelopes<double>(module);
}

}  // namespace windcm::bindings
