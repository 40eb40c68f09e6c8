#include "windcm/envelope.hpp"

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

template <class T>
py::list call_band_envelopes(const Array<T>& signal, const std::vector<Bins>& all_bins) {
  const std::size_t n = length_of(signal, "signal");
  std::vector<Band> bands;
  std::vector<T*> outs;
  py::list result;
  for (const Bins& bins : all_bins) {
    auto out = new_array<T>(bands.emplace_back(as_band(bins, n)).size);
    outs.push_back(out.mutable_data());
    result.append(out);
  }
  const T* in = signal.data();
  {
    py::gil_scoped_release release;
    band_envelopes(in, n, bands, outs);
  }
  return result;
}

template <class T>
void bind_envelopes(py::module_& module) {
  using py::arg;
  module.def("envelope", &call_envelope<T>, arg("rows").noconvert(), arg("out").noconvert());
  module.def("envelope_spectrum", &call_envelope_spectrum<T>, arg("rows").noconvert(),
             arg("out").noconvert(), arg("band"));
  module.def("band_envelopes", &call_band_envelopes<T>, arg("signal").noconvert(), arg("bands"));
}

}  // namespace

void bind_envelope(py::module_& module) {
  bind_envelopes<float>(module);
  bind_envelopes<double>(module);
}

}  // namespace windcm::bindings
