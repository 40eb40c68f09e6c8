#include "windcm/envelope.hpp"

#include <array>

#include "bindings/bindings.hpp"
#include "windcm/fft.hpp"

namespace windcm::bindings {
namespace {

using Bins = std::array<std::size_t, 3>;

Band as_band(const Bins& bins, std::size_t n) {
  const Band band{bins[0], bins[1], bins[2]};
  check_band(band, n);
  return band;
}

template <class T>
std::size_t row_length(const Array<T>& rows) {
  check_array(rows, 2, "rows");
  return static_cast<std::size_t>(rows.shape(1));
}

// Calls kernel(row, out) for each row, with `width` values of output.
template <class T, class Kernel>
Array<T> for_each_row(const Array<T>& rows, std::size_t width, Kernel kernel) {
  const py::ssize_t n_rows = rows.shape(0), n = rows.shape(1);
  Array<T> result({n_rows, static_cast<py::ssize_t>(width)});
  const T* in = rows.data();
  T* out = result.mutable_data();
  {
    py::gil_scoped_release release;
    for (py::ssize_t row = 0; row < n_rows; ++row, in += n, out += width) kernel(in, out);
  }
  return result;
}

template <class T>
Array<T> call_envelope(const Array<T>& rows) {
  const std::size_t n = row_length(rows);
  return for_each_row(rows, n, [n](const T* in, T* out) { envelope(in, n, out); });
}

template <class T>
Array<T> call_envelope_spectrum(const Array<T>& rows, const Bins& bins) {
  const std::size_t n = row_length(rows);
  const Band band = as_band(bins, n);
  return for_each_row(rows, band.size / 2 + 1,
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
void bind(py::module_& module) {
  using py::arg;
  module.def("envelope", &call_envelope<T>, arg("rows").noconvert());
  module.def("envelope_spectrum", &call_envelope_spectrum<T>, arg("rows").noconvert(), arg("band"));
  module.def("band_envelopes", &call_band_envelopes<T>, arg("signal").noconvert(), arg("bands"));
}

}  // namespace

void bind_envelope(py::module_& module) {
  module.def("fast_size", &fast_size, py::arg("n"));
  bind<float>(module);
  bind<double>(module);
}

}  // namespace windcm::bindings
