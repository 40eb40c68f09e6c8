"""Times `import windcm` and `windcm --help` in fresh processes, in turns with `import numpy`.

Run it on an idle machine: `python benchmarks/startup.py`. Each time includes Python's own start.
"""

import argparse
import os
import subprocess
import sys
import time

PEER = "import numpy"
# The interpreter's arguments, and the most time that each may take, in multiples of the peer's.
STARTS = {
    PEER: (["-c", PEER], None),
    "import windcm": (["-c", "import windcm"], 2),
    "windcm --help": (["-m", "windcm", "--help"], 4),
}


def start(arguments: list[str]) -> subprocess.CompletedProcess[str]:
    # With bytecode, as after `pip install`; without it every start would compile.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, *arguments]
    return subprocess.run(command, env=environment, check=True, capture_output=True, text=True)


def best_seconds(rounds: int) -> dict[str, float]:
    best = dict.fromkeys(STARTS, float("inf"))
    for _ in range(rounds):
        for name, (arguments, _) in STARTS.items():
            began = time.perf_counter()
            start(arguments)
            best[name] = min(best[name], time.perf_counter() - began)
    return best


def table(best: dict[str, float]) -> str:
    rows = [f"| Start | Time, ms | Over `{PEER}` | Aim |", "|---|--:|--:|---|"]
    for name, (_, most) in STARTS.items():
        aim = f"at most {most}" if most else ""
        rows.append(
            f"| `{name}` | {best[name] * 1e3:.0f} | {best[name] / best[PEER]:.2f} | {aim} |"
        )
    return "\n".join(rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=15, help="default: %(default)s")
    print(table(best_seconds(max(parser.parse_args().rounds, 1))))
