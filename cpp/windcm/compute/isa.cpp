#include "windcm/compute/isa.hpp"

#include <xsimd/xsimd.hpp>

namespace windcm {

std::vector<std::string> supported_isas() {
  // xsimd also checks that the operating system saves the wide registers.
  const auto cpu = xsimd::available_architectures();
  std::vector<std::string> names{"baseline"};
  if (!cpu.fma3_avx2) return names;
  names.emplace_back("avx2");
  // Every processor with these also has the VL extension.
  if (cpu.avx512f && cpu.avx512cd && cpu.avx512dq && cpu.avx512bw) names.emplace_back("avx512");
  return names;
}

std::string compiled_isa() { return xsimd::default_arch::name(); }

std::string compiler() {
#if defined(__clang__)
  return "Clang " __clang_version__;
#elif defined(__GNUC__)
  return "GCC " __VERSION__;
#elif defined(_MSC_VER)
  return "MSVC " + std::to_string(_MSC_VER);
#else
  return "an unknown compiler";
#endif
}

}  // namespace windcm
