#include "windcm/fourier/spectrum.hpp"

#include "bindings/bindings.hpp"
#include "windcm/fourier/coherence.hpp"

namespace windcm::bindings {
namespace {

// Bins come and go as pairs of real numbers.
template <class T>
void call_rfft(const Array<T>& rows, Array<T>& result, std::size_t n, double factor) {
  if (n == 0) throw py::value_error("n must be at least 1");
  const std::size_t length = width_of(rows, "rows");
  for_each_row(rows, result, 2 * (n / 2 + 1),
               [=](const T* in, T* out) { rfft(in, length, n, static_cast<T>(factor), out); });
}

template <class T>
void call_irfft(const Array<T>& rows, Array<T>& result, std::size_t n, double factor) {
  if (n == 0) throw py::value_error("n must be at least 1");
  const std::size_t n_bins = width_of(rows, "rows") / 2;
  for_each_row(rows, result, n,
               [=](const T* in, T* out) { irfft(in, n_bins, n, static_cast<T>(factor), out); });
}

template <class T>
void call_coherence(const Array<T>& signal, Array<T>& result, std::size_t window, std::size_t hop,
                    std::size_t neighbors, const Array<T>& gains) {
  const std::size_t n = length_of(signal, "signal"), n_cyclic = length_of(gains, "gains");
  check_shape(result, fast_size(window) / 2 + 1, n_cyclic, "out");
  T* const out = result.mutable_data();
  py::gil_scoped_release release;
  spectral_coherence(signal.data(), n, {window, hop, neighbors}, gains.data(), n_cyclic, out);
}

template <class T>
void bind_transforms(py::module_& module) {
  using py::arg;
  module.def("rfft", &call_rfft<T>, arg("rows").noconvert(), arg("out").noconvert(), arg("n"),
             arg("factor"));
  module.def("irfft", &call_irfft<T>, arg("rows").noconvert(), arg("out").noconvert(), arg("n"),
             arg("factor"));
  module.def("spectral_coherence", &call_coherence<T>, arg("signal").noconvert(),
             arg("out").noconvert(), arg("window"), arg("hop"), arg("neighbors"),
             arg("gains").noconvert());
}

}  // namespace

void bind_spectrum(py::module_& module) {
  module.def("fast_size", &fast_size, py::arg("n"));
  bind_transforms<float>(module);
  bind_transforms<double>(module);
}

}  // namespace windcm::bindings
