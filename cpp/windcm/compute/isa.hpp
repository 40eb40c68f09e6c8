// Which builds of the kernels this processor can run.
#pragma once

#include <string>
#include <vector>

namespace windcm {

// Slowest first. "baseline" is SSE2 on x86-64 and NEON on ARM.
std::vector<std::string> supported_isas();

// The instruction set this build uses, by xsimd's name for it.
std::string compiled_isa();

// The name and version of the compiler that made this build.
std::string compiler();

}  // namespace windcm
