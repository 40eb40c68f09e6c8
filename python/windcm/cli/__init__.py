"""The command line. Heavy packages load inside each command, so that --help is quick."""

import sys

import typer

from windcm.cli.acknowledge import acknowledge, close
from windcm.cli.demo import demo
from windcm.cli.diagnose import diagnose
from windcm.cli.evaluate import evaluate
from windcm.cli.export import export
from windcm.cli.init import init
from windcm.cli.monitor import monitor
from windcm.cli.output import BAD_INPUT, warn
from windcm.cli.save_baseline import save_baseline
from windcm.cli.train import train

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    demo,
    init,
    monitor,
    diagnose,
    evaluate,
    train,
    acknowledge,
    close,
    export,
    save_baseline,
):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        typer.echo(f"windcm {version('windcm')}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Condition monitoring for wind-turbine drivetrains."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # Evidence has σ and °C, which not every console's code page does.
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="replace")
    try:
        app(prog_name="windcm")
    except (ValueError, OSError, ImportError) as error:
        if isinstance(error, OSError) and error.filename:
            warn(f"error: {error.filename}: {error.strerror}")
        else:
            warn(f"error: {error}")
        sys.exit(BAD_INPUT)
