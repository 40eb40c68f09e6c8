"""windcm acknowledge"""

from typing import Annotated

import typer

from windcm.cli.output import JsonFlag, ResultsFolder, records, say, say_json


def acknowledge(
    results: ResultsFolder,
    alarm: Annotated[str, typer.Argument(metavar="ID", help="The alarm's id, as in alarms.csv.")],
    comment: Annotated[str, typer.Option(help="What was seen or done.")] = "",
    as_json: JsonFlag = False,
) -> None:
    """Mark an alarm as seen, with a comment that later runs keep."""
    import pandas as pd

    from windcm.commands import acknowledge as job

    row = job.acknowledge(results, alarm, comment)
    if as_json:
        say_json(records(pd.DataFrame([row]))[0])
    else:
        say(f"Acknowledged {row['id']}: {row['turbine']}, {row['component']}, {row['severity']}.")
