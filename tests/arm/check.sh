#!/usr/bin/env bash
# Builds the kernels for aarch64 and runs their tests under qemu. Arguments go to pytest.
# Needs Debian's g++-aarch64-linux-gnu and qemu-user, and a $PYTHON with windcm, pytest and pythran.
set -euo pipefail
cd "$(dirname "$0")/../.."
python=${PYTHON:-.venv/bin/python}
program=build/arm/serve
xsimd=$("$python" -c "import importlib.util as u; print(*u.find_spec('pythran').submodule_search_locations)")

mkdir -p build/arm
if [[ ! -e $program || -n $(find cpp tests/arm/serve.cpp -newer $program) ]]; then
  printf '#include "%s"\n' cpp/windcm/*/*.cpp tests/arm/serve.cpp |
    aarch64-linux-gnu-g++ -x c++ - -o $program -static -std=c++17 -O3 -DNDEBUG -DEIGEN_MPL2_ONLY \
      -fno-math-errno -fno-trapping-math -Wall -Wextra -Wno-psabi -I. -Icpp -isystem third_party/eigen -isystem "$xsimd"
fi

# Each kernel's hot function must multiply and add whole NEON vectors, of both precisions.
aarch64-linux-gnu-objdump --disassemble --demangle --no-show-raw-insn $program >$program.s
for kernel in '(ColumnFft|split_by)' TableFft Correlator pursue Correlations read_of_degree run_reservoir; do
  for form in float:4s double:2d; do
    count=$(awk "/^[0-9a-f]+ </ { inside = /$kernel<([0-9]+ul, )?${form%:*}>/ }
      inside && /fml[as]\tv[0-9]+\.${form#*:}/ { n++ } END { print n + 0 }" $program.s)
    echo "$kernel<${form%:*}>: $count NEON multiply-adds"
    ((count > 0))
  done
done

# Tests of the bindings' own checks are left out: the program has no bindings.
# So is one test of the largest solves, which takes longer under qemu than all the rest.
WINDCM_ARM_COMMAND="qemu-aarch64 $program" "$python" -m pytest -p arm.emulated \
  --ignore tests/core/test_loading.py -k "not refused and not too_large_to_solve" "$@" \
  tests/core tests/dictionary/test_distance.py tests/vibration/test_envelope.py
