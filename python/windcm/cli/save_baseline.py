"""windcm save-baseline"""

from pathlib import Path
from typing import Annotated

import typer

from windcm.cli.output import JsonFlag, ResultsFolder, say, say_json


def save_baseline(
    results: ResultsFolder,
    turbine: Annotated[str, typer.Argument(help="A healthy turbine.")],
    to: Annotated[Path, typer.Option(help="The file to write.")],
    as_json: JsonFlag = False,
) -> None:
    """Save a turbine's vibration baselines, for new turbines to start from."""
    from windcm.pipeline import borrowing

    sensors = borrowing.save_baseline(results, turbine, to)
    if as_json:
        say_json({"file": str(to), "sensors": sensors})
    else:
        say(f"Saved the baselines of {', '.join(sensors)} in {to}.")
        say('To use them, set "baseline_file" to that file in the farm file.')
