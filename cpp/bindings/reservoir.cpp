#include "windcm/reservoir/reservoir.hpp"

#include <optional>

#include "bindings/bindings.hpp"

namespace windcm::bindings {
namespace {

template <class T>
using Optional = std::optional<Array<T>>;

// Advances `units` and `latest` in place, and fills `states` and `outputs` where they are given.
// Returns which steps are settled, and the washout still to go.
template <class T>
py::tuple call_run_reservoir(const Array<std::int64_t>& row_starts,
                             const Array<std::int64_t>& columns, const Array<T>& weights,
                             const Array<T>& drive, bool feedback, const Optional<T>& readout,
                             double leak, std::size_t washout, const Array<T>& inputs,
                             const Optional<T>& targets, Array<T>& units, Array<T>& latest,
                             std::size_t unsettled, Optional<T>& states, Optional<T>& outputs) {
  const std::size_t n_units = length_of(units, "units"), n_outputs = length_of(latest, "latest"),
                    n_inputs = width_of(inputs, "inputs"),
                    n_weights = length_of(weights, "weights"),
                    n_steps = static_cast<std::size_t>(inputs.shape(0));
  if (length_of(row_starts, "row_starts") != n_units + 1 ||
      length_of(columns, "columns") != n_weights) {
    throw py::value_error("the reservoir's compressed rows are malformed");
  }
  // States may go into the first columns of a wider table.
  const std::size_t stride = states ? std::max(width_of(*states, "states"), n_units) : 0;
  check_shape(drive, n_inputs + (feedback ? n_outputs : 0), n_units, "drive");
  if (readout) check_shape(*readout, n_outputs, n_units + n_inputs + 1, "readout");
  if (targets) check_shape(*targets, n_steps, n_outputs, "targets");
  if (states) check_shape(*states, n_steps, stride, "states");
  if (outputs) check_shape(*outputs, n_steps, n_outputs, "outputs");
  if (outputs && !readout) throw py::value_error("outputs need a readout");

  auto settled = new_array<bool>(n_steps);
  const auto in = [](const Optional<T>& array) { return array ? array->data() : nullptr; };
  const auto out = [](Optional<T>& array) { return array ? array->mutable_data() : nullptr; };
  const Reservoir<T> reservoir{
      n_units,   n_inputs,     n_outputs, row_starts.data(), columns.data(),       weights.data(),
      n_weights, drive.data(), feedback,  in(readout),       static_cast<T>(leak), washout};
  const ReservoirSeries<T> series{n_steps, inputs.data(), in(targets),           out(states),
                                  stride,  out(outputs),  settled.mutable_data()};
  ReservoirState<T> state{units.mutable_data(), latest.mutable_data(), unsettled};
  {
    py::gil_scoped_release release;
    run_reservoir(reservoir, series, state);
  }
  return py::make_tuple(settled, state.unsettled);
}

template <class T>
void bind_run(py::module_& module) {
  const auto exact = [](const char* name) { return py::arg(name).noconvert(); };
  module.def("run_reservoir", &call_run_reservoir<T>, py::kw_only(), exact("row_starts"),
             exact("columns"), exact("weights"), exact("drive"), py::arg("feedback"),
             exact("readout"), py::arg("leak"), py::arg("washout"), exact("inputs"),
             exact("targets"), exact("units"), exact("latest"), py::arg("unsettled"),
             exact("states"), exact("outputs"));
}

}  // namespace

void bind_reservoir(py::module_& module) {
  bind_run<float>(module);
  bind_run<double>(module);
}

}  // namespace windcm::bindings
