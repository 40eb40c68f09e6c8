// Compiled once for each instruction set; WINDCM_MODULE names the result.
#include "bindings/bindings.hpp"
#include "windcm/isa.hpp"

PYBIND11_MODULE(WINDCM_MODULE, module) {
  module.doc() = "The compiled kernels of windcm. Private: use the functions that wrap them.";
  module.def("supported_isas", &windcm::supported_isas);
  module.def("compiled_isa", &windcm::compiled_isa);
  windcm::bindings::bind_dictionary(module);
  windcm::bindings::bind_envelope(module);
  windcm::bindings::bind_reservoir(module);
}
