"""The manual's code runs, and its farm files, command lines, names and links are real.

A line `<!-- not run -->` above a Python block leaves it out of the run. `<!-- needs the demo -->`
gives its page a folder `demo`.
"""

import ast
import inspect
import re
import shlex
import shutil
import tomllib
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go
import pytest
import typer

import windcm
from rig import Rig, number_of, scada_table
from windcm.cli import app
from windcm.detectors import listed
from windcm.farm.farm import Farm
from windcm.simulation.farm import Fault, write_farm

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
DEVELOPMENT = ROOT / "docs" / "development.md"
COMMANDS = typer.main.get_command(app).commands
NOT_RUN, NEEDS_THE_DEMO = "not run", "needs the demo"
FENCE = re.compile(r"^(?:<!-- ([^\n]*) -->\n)?```(\w*)\n(.*?)^```$", re.M | re.S)


class Block(NamedTuple):
    marker: str | None
    text: str  # After as many empty lines as make an error's line number the page's.


def read(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    text = read(page)
    return [
        Block(found[1], "\n" * text.count("\n", 0, found.start(3)) + found[3])
        for found in FENCE.finditer(text)
        if found[2] == language
    ]


def prose(page):
    return FENCE.sub("", read(page))


def code_spans(page):
    return re.findall(r"`([^`]+)`", prose(page))


def pages_with(language=None):
    chosen = [page for page in PAGES if language is None or blocks(page, language)]
    return pytest.mark.parametrize("page", chosen, ids=lambda page: page.name)


def run_examples(page):
    namespace = {"__name__": "__main__"}
    for block in blocks(page, "python"):
        assert block.marker in (None, NOT_RUN, NEEDS_THE_DEMO)
        if block.marker != NOT_RUN:
            exec(compile(block.text, page, "exec"), namespace)
    return namespace


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """Laid out like the demo, but with one turbine and a third of the days."""
    folder = tmp_path_factory.mktemp("demo")
    fault = Fault("T01", "outer race", 36, 55, first_size=0.5)
    windcm.monitor(write_farm(folder, ["T01"], [fault], days=55, baseline_days=35), folder)
    return folder


@pages_with("python")
def test_the_examples_run(page, request, tmp_path, monkeypatch):
    if any(block.marker == NEEDS_THE_DEMO for block in blocks(page, "python")):
        shutil.copytree(request.getfixturevalue("demo"), tmp_path / "demo")
    if "windcm[torch]" in read(page).partition("\n## ")[0] and page != PAGES[0]:
        pytest.importorskip("torch")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(go.Figure, "show", go.Figure.to_json)
    run_examples(page)


def test_the_example_of_a_detector_for_scada_raises_an_alarm(rig, monkeypatch):
    example = run_examples(DEVELOPMENT)["Fluctuation"]
    monkeypatch.setattr(listed, "DETECTORS", [*listed.DETECTORS, example])
    table = scada_table(40, step=600)
    # From day 30 on, the temperature swings about the value that it should have.
    table["bearing"] += 3.0 * (-1) ** np.arange(len(table)) * (np.arange(len(table)) > 30 * 144)
    watched = {"speed": "speed", "inputs": ["oil"], "temperatures": {"bearing": "bearing"}}
    farm = {"baseline_days": 20, "components": {"bearing": {}}, "scada": watched}
    with windcm.Monitor(farm, rig.out) as live:
        live.add_scada("T1", table)
        (alarm,) = live.update().alarms.itertuples()
    assert "fluctuation" in alarm.evidence and 60 < number_of(alarm.opened) <= 63


def test_the_example_of_a_detector_for_recordings_raises_an_alarm(tmp_path, monkeypatch):
    example = run_examples(DEVELOPMENT)["Skewness"]
    monkeypatch.setattr(listed, "DETECTORS", [*listed.DETECTORS, example])
    rig, rng = Rig(tmp_path).describe(), np.random.default_rng(0)
    for number in range(30):
        # Both have unit variance; the second has a skewness of 2 / √8.
        samples = rng.normal(size=8192) if number < 22 else rng.gamma(8, 8**-0.5, 8192)
        rig.write(number, samples - samples.mean())
    (alarm,) = rig.run().alarms.itertuples()
    assert "skewness" in alarm.evidence.lower()


@pages_with("python")
def test_calls_fit_their_signatures_even_if_not_run(page):
    for block in blocks(page, "python"):
        for call in ast.walk(ast.parse(block.text)):
            name = ast.unparse(call.func) if isinstance(call, ast.Call) else ""
            if public := re.fullmatch(r"windcm\.(\w+)", name):
                signature = inspect.signature(getattr(windcm, public[1]))
                signature.bind_partial(*call.args, **{k.arg: 0 for k in call.keywords if k.arg})


@pages_with()
def test_users_are_shown_only_public_names(page):
    code = "\n".join([*code_spans(page), *(block.text for block in blocks(page, "python"))])
    named = set(re.findall(r"\bwindcm\.(\w+)", code)) - {"sqlite", "__all__"}
    # The page for developers, and the name of the entry-point group.
    named -= {"detectors"} if page == DEVELOPMENT else {"readers"}
    assert named <= set(windcm.__all__)
    assert page == DEVELOPMENT or "from windcm." not in code


def test_the_api_page_lists_each_public_name_once_with_its_arguments():
    rows = re.findall(r"^\| \[`(\w+)(?:\((.*)\))?`\]", read(ROOT / "docs" / "api.md"), re.M)
    assert sorted(name for name, _ in rows) == windcm.__all__
    for name, arguments in rows:
        shown = [each for each in arguments.split(", ") if each not in ("", "...")]
        actual = list(inspect.signature(getattr(windcm, name)).parameters)
        assert shown == (actual[: len(shown)] if "..." in arguments or not shown else actual), name


@pages_with("toml")
def test_farm_files_are_valid(page, tmp_path):
    for block in blocks(page, "toml"):
        if "components" in tomllib.loads(block.text) and "files =" in block.text:
            (tmp_path / "farm.toml").write_text(block.text, encoding="utf-8")
            Farm(tmp_path / "farm.toml", with_models=False)


def calls_of(program, line):
    """The arguments of each call in a line of shell."""
    lexer = shlex.shlex(line, posix=True, punctuation_chars=True)
    lexer.whitespace_split = True
    words = list(lexer)
    for at, word in enumerate(words):
        if word.rpartition("/")[2] == program and (at == 0 or words[at - 1] in ("&&", ";", "|")):
            yield list(takewhile(lambda word: word[:1] not in "<>|&;", words[at + 1 :]))


def shell_lines(page):
    lines = "".join(block.text for block in blocks(page, "sh")).replace("\\\n", " ").splitlines()
    return [line for line in lines if line]


@pages_with("sh")
def test_command_lines_parse(page):
    for line in shell_lines(page):
        for name, *arguments in calls_of("windcm", line):
            if name not in ("--help", "--version"):
                COMMANDS[name].make_context(name, arguments)


@pages_with()
def test_commands_scripts_and_targets_that_are_mentioned_exist(page):
    targets = re.findall(r"^([\w-]+):", read(ROOT / "Makefile"), re.M)
    for line in [*code_spans(page), *shell_lines(page)]:
        if command := re.match(r"windcm ([a-z][\w-]*)", line):
            flags = {f for p in COMMANDS[command[1]].params for f in p.opts + p.secondary_opts}
            assert set(re.findall(r"--[\w-]+", line.partition("#")[0])) <= flags | {"--help"}
        if target := re.match(r"make ([\w-]+)", line):
            assert target[1] in targets
        for path in re.findall(r"\b(?:benchmarks|examples|tests)/[\w/-]+\.py", line):
            assert (ROOT / path).is_file(), path


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pages_with()
def test_links_resolve(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", prose(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_leads_to_every_page():
    assert [
        page.name for page in PAGES[1:] if f"({page.relative_to(ROOT)}" not in read(PAGES[0])
    ] == []
