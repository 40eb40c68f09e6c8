#include "bindings/bindings.hpp"
#include "windcm/dictionary/alignment.hpp"
#include "windcm/dictionary/update.hpp"
#include "windcm/pursuit/pursuit.hpp"

namespace windcm::bindings {
namespace {

using Lengths = std::vector<std::size_t>;

Atoms view_atoms(const Array<double>& samples, const Lengths& lengths) {
  const std::size_t n = length_of(samples, "atoms");
  return {samples.data(), n, lengths};
}

template <class T>
py::tuple call_pursue(const Array<T>& signal, const Array<double>& samples, const Lengths& lengths,
                      std::size_t max_events, double target_fidelity, bool orthogonal) {
  const std::size_t n = length_of(signal, "signal");
  const Atoms atoms = view_atoms(samples, lengths);
  auto residual = new_array<T>(n);
  const T* in = signal.data();
  T* out = residual.mutable_data();
  SparseCode<T> code;
  {
    py::gil_scoped_release release;
    code = pursue(in, n, atoms, {max_events, target_fidelity, orthogonal}, out);
  }
  auto atom = new_array<std::int64_t>(code.events.size());
  auto position = new_array<std::int64_t>(code.events.size());
  auto amplitude = new_array<T>(code.events.size());
  std::int64_t *next_atom = atom.mutable_data(), *next_position = position.mutable_data();
  T* next_amplitude = amplitude.mutable_data();
  for (const auto& event : code.events) {
    *next_atom++ = static_cast<std::int64_t>(event.atom);
    *next_position++ = static_cast<std::int64_t>(event.position);
    *next_amplitude++ = event.amplitude;
  }
  return py::make_tuple(atom, position, amplitude, residual, code.fidelity);
}

template <class T>
py::tuple call_update(const Array<double>& samples, const Lengths& lengths,
                      const Array<std::int64_t>& atom, const Array<std::int64_t>& position,
                      const Array<T>& amplitude, const Array<T>& residual, double learning_rate,
                      std::size_t max_length, std::size_t growth, double growth_level) {
  const Atoms atoms = view_atoms(samples, lengths);
  const std::size_t n = length_of(residual, "residual");
  std::vector<Event<T>> events(length_of(amplitude, "amplitude"));
  if (length_of(atom, "atom") != events.size() ||
      length_of(position, "position") != events.size()) {
    throw py::value_error("atom, position and amplitude must be of one length");
  }
  const std::int64_t *next_atom = atom.data(), *next_position = position.data();
  const T *next_amplitude = amplitude.data(), *in = residual.data();
  std::vector<std::vector<double>> updated;
  {
    py::gil_scoped_release release;
    for (auto& event : events) {
      event = {static_cast<std::size_t>(*next_atom++), static_cast<std::size_t>(*next_position++),
               *next_amplitude++};
    }
    updated = update_atoms(atoms, events, in, n, {learning_rate, max_length, growth, growth_level});
  }
  py::list new_lengths;
  std::vector<double> joined;
  for (const auto& one : updated) {
    new_lengths.append(one.size());
    joined.insert(joined.end(), one.begin(), one.end());
  }
  // As bytes, which a dictionary keeps as they are.
  const auto* bytes = reinterpret_cast<const char*>(joined.data());
  return py::make_tuple(py::bytes(bytes, joined.size() * sizeof(double)), py::tuple(new_lengths));
}

template <class T>
py::tuple call_standardize(const Array<T>& segment) {
  const std::size_t n = length_of(segment, "segment");
  auto result = new_array<T>(n);
  const double rms = standardize(segment.data(), n, result.mutable_data());
  return py::make_tuple(result, rms);
}

std::vector<double> call_coherences(const Array<double>& first_samples,
                                    const Lengths& first_lengths,
                                    const Array<double>& second_samples,
                                    const Lengths& second_lengths) {
  const Atoms first = view_atoms(first_samples, first_lengths);
  const Atoms second = view_atoms(second_samples, second_lengths);
  py::gil_scoped_release release;
  return best_coherences(first, second);
}

py::tuple call_align(const Array<double>& first_samples, const Lengths& first_lengths,
                     const Array<double>& second_samples, const Lengths& second_lengths) {
  const Atoms first = view_atoms(first_samples, first_lengths);
  const Atoms second = view_atoms(second_samples, second_lengths);
  auto shift = new_array<std::int64_t>(first.size() * second.size());
  auto product = new_array<double>(first.size() * second.size());
  std::int64_t* next_shift = shift.mutable_data();
  double* next_product = product.mutable_data();
  {
    py::gil_scoped_release release;
    for (const Alignment& alignment : align_atoms(first, second)) {
      *next_shift++ = alignment.shift;
      *next_product++ = alignment.product;
    }
  }
  return py::make_tuple(shift, product);
}

template <class T>
void bind_pursuit(py::module_& module) {
  using py::arg;
  module.def("pursue", &call_pursue<T>, arg("signal").noconvert(), arg("samples"), arg("lengths"),
             arg("max_events"), arg("target_fidelity"), arg("orthogonal"));
  module.def("standardize", &call_standardize<T>, arg("segment").noconvert());
  module.def("update_atoms", &call_update<T>, arg("samples"), arg("lengths"), arg("atom"),
             arg("position"), arg("amplitude"), arg("residual").noconvert(), arg("learning_rate"),
             arg("max_length"), arg("growth"), arg("growth_level"));
}

}  // namespace

void bind_dictionary(py::module_& module) {
  module.def("align_atoms", &call_align, py::arg("first_samples"), py::arg("first_lengths"),
             py::arg("second_samples"), py::arg("second_lengths"));
  module.def("best_coherences", &call_coherences, py::arg("first_samples"),
             py::arg("first_lengths"), py::arg("second_samples"), py::arg("second_lengths"));
  bind_pursuit<float>(module);
  bind_pursuit<double>(module);
}

}  // namespace windcm::bindings
