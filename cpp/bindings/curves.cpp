#include "bindings/bindings.hpp"
#include "windcm/curves/medians.hpp"
#include "windcm/curves/spline.hpp"

namespace windcm::bindings {
namespace {

template <class T>
void call_window_medians(const Array<T>& rows, Array<T>& result, std::size_t width,
                         std::size_t hop) {
  const std::size_t n = width_of(rows, "rows");
  for_each_row(rows, result, count_windows(n, width, hop),
               [=](const T* in, T* out) { window_medians(in, n, width, hop, out); });
}

template <class T>
void call_read_splines(const Array<T>& rows, Array<T>& result, std::size_t degree,
                       const Array<double>& shares) {
  const std::size_t size = width_of(rows, "rows"), n = length_of(shares, "shares");
  const auto n_rows = static_cast<std::size_t>(rows.shape(0));
  check_shape(result, n_rows, n, "out");
  const T* in = rows.data();
  const double* places = shares.data();
  T* out = result.mutable_data();
  py::gil_scoped_release release;
  read_splines(in, n_rows, size, degree, places, n, out);
}

template <class T>
void bind_curves_of(py::module_& module) {
  using py::arg;
  module.def("window_medians", &call_window_medians<T>, arg("rows").noconvert(),
             arg("out").noconvert(), arg("width"), arg("hop"));
  module.def("read_splines", &call_read_splines<T>, arg("rows").noconvert(), arg("out").noconvert(),
             arg("degree"), arg("shares"));
}

}  // namespace

void bind_curves(py::module_& module) {
  bind_curves_of<float>(module);
  bind_curves_of<double>(module);
}

}  // namespace windcm::bindings
