"""windcm demo"""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from windcm.cli.monitor import as_content, say_alarms, warn_of_problems
from windcm.cli.output import UNFINISHED, JsonFlag, records, say, say_json, warn

_MARK = "planted.csv"
_WRITTEN = ("cms", "scada", "farm.toml", "windcm.sqlite", "alarms.csv", "report.html", _MARK)


def demo(
    out: Annotated[Path, typer.Option(help="Folder for the farm and its results.")] = Path("demo"),
    seed: Annotated[int, typer.Option(min=0, help="Another seed gives another farm.")] = 0,
    as_json: JsonFlag = False,
) -> None:
    """Simulate a small farm with planted faults, and monitor it."""
    from joblib import cpu_count

    from windcm.commands import monitor as job
    from windcm.report.tables import write_csv
    from windcm.simulation.demo import beside_alarms, planted_faults, planted_table, write_demo

    _clear(out)
    faults = planted_faults(seed)
    write_csv(planted_table(faults), out / _MARK)
    warn(f"Simulating a farm in {out}")
    result = job.monitor(write_demo(out, seed), out, jobs=min(cpu_count(), 3), progress=True)
    warn_of_problems(result)
    compared = beside_alarms(faults, result.alarms)
    if as_json:
        say_json(as_content(result) | {"planted": records(compared)})
    else:
        for name in ("began", "opened"):
            compared[name] = compared[name].dt.strftime("%Y-%m-%d")
        say("Simulated faults, and the alarms that they raised:\n")
        say(compared.fillna("-").to_string(index=False) + "\n")
        say_alarms(result)
    if len(result.unfinished):
        raise typer.Exit(UNFINISHED)


def _clear(out: Path) -> None:
    """Make way for the demo. Only an earlier demo's own files are ever removed."""
    from windcm.simulation.demo import is_demo_file

    taken = [out / name for name in _WRITTEN if (out / name).exists()]
    data = [path for name in ("cms", "scada") for path in (out / name).rglob("*") if path.is_file()]
    data += [path for path in taken if path.name == "farm.toml"]
    if taken and not ((out / _MARK).is_file() and all(map(is_demo_file, data))):
        raise ValueError(f"{taken[0]} is not from a demo; give --out an empty folder")
    for path in taken:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()
    out.mkdir(parents=True, exist_ok=True)
