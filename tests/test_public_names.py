"""What a release has made public stays so. `public_names.txt` lists it, one promise a line.

`python tests/test_public_names.py` adds what is new to the list. It never takes a line out.
"""

import dataclasses
import inspect
import re
import typing
from pathlib import Path

import pytest
import typer
from pydantic import BaseModel

import windcm
from windcm.cli import app
from windcm.farm.farm_file import FarmFile
from windcm.report import tables

LIST = Path(__file__).with_name("public_names.txt")
# The words after these must keep their order, since callers give them by position.
ORDERED = ("takes", "unpacks to")


def is_ours(kind):
    return inspect.isclass(kind) and kind.__module__.startswith("windcm.")


def classes_in(annotation):
    if is_ours(annotation):
        yield annotation
    for part in typing.get_args(annotation):
        yield from classes_in(part)


def arguments(name, function):
    parameters = inspect.signature(function).parameters.values()
    given = [each for each in parameters if each.name != "self" and each.name[0] != "_"]
    yield f"{name} takes", [each.name for each in given if each.kind != each.KEYWORD_ONLY]
    yield f"{name} keywords", [each.name for each in given if each.kind == each.KEYWORD_ONLY]


def fields(name, kind):
    if issubclass(kind, tuple):
        yield f"{name} unpacks to", list(kind._fields)
    own = {member for base in kind.__mro__ if is_ours(base) for member in vars(base)}
    if dataclasses.is_dataclass(kind):
        own |= {field.name for field in dataclasses.fields(kind)}
    own -= set(getattr(kind, "_fields", ()))
    # scikit-learn adds set_fit_request and its like.
    yield f"{name} has", sorted(m for m in own if not re.match(r"_|set_\w+_request", m))


def call(name, function):
    yield from arguments(name, function)
    for kind in classes_in(inspect.signature(function).return_annotation):
        yield from fields(f"{name}()", kind)


def library():
    yield "windcm has", windcm.__all__
    for name in windcm.__all__:
        thing = getattr(windcm, name)
        yield from call(name, thing)
        if inspect.isclass(thing):
            found = dict(fields(name, thing))
            yield from found.items()
            for member in found[f"{name} has"]:
                method = getattr(thing, member, None)
                if inspect.isfunction(method) or inspect.ismethod(method):
                    yield from call(f"{name}.{member}", method)


def commands():
    program = typer.main.get_command(app)
    yield "command windcm has", list(program.commands)
    for name, command in {"windcm": program, **program.commands}.items():
        options = [each for each in command.params if each.param_type_name == "option"]
        yield f"command {name} takes", [each.name for each in command.params if each not in options]
        yield f"command {name} flags", [f for o in options for f in o.opts + o.secondary_opts]


def farm_keys(table=FarmFile, place="farm"):
    yield f"{place} keys", list(table.model_fields)
    for key, field in table.model_fields.items():
        for inner in classes_in(field.annotation):
            if issubclass(inner, BaseModel):
                yield from farm_keys(inner, f"{place}.{key}")


def columns():
    yield "alarms columns", list(tables.alarm_table([]))
    yield "changes columns", list(tables.change_table([], []))
    yield "coverage columns", list(tables.coverage_table([]))
    yield "components columns", list(tables.condition_table([]))
    yield "indicators columns", list(tables.joined([]))


def surface():
    parts = (*library(), *commands(), *farm_keys(), *columns())
    return {what: words for what, words in parts if words}


def promised(path=LIST):
    lines = (line.partition(": ") for line in path.read_text().splitlines())
    return {what: words.split() for what, _, words in lines}


def lost(before, now):
    """The words of `before` that `now` lacks, or has in another position where that matters."""
    broken = {}
    for what, words in before.items():
        own = now.get(what, [])
        if what.endswith(ORDERED):
            missing = [word for at, word in enumerate(words) if own[at : at + 1] != [word]]
        else:
            missing = [word for word in words if word not in own]
        broken |= {what: missing} if missing else {}
    return broken


@pytest.mark.parametrize("path", [LIST, *LIST.with_name("released").glob("public_names-*.txt")])
def test_nothing_public_is_gone_or_has_moved(path):
    assert lost(promised(path), surface()) == {}


def test_all_that_is_public_is_in_the_list():
    assert lost(surface(), promised()) == {}, "run: python tests/test_public_names.py"


@pytest.mark.parametrize(
    ("now", "gone"),
    [
        ({"f takes": ["a", "b", "c"], "f keywords": ["z", "y", "x"]}, {}),
        ({"f takes": ["a", "c", "b"], "f keywords": ["x"]}, {"f takes": ["b"]}),
        ({"f takes": ["a", "b"]}, {"f keywords": ["x"]}),
    ],
)
def test_additions_keep_a_promise_and_removals_or_moves_break_it(now, gone):
    assert lost({"f takes": ["a", "b"], "f keywords": ["x"]}, now) == gone


if __name__ == "__main__":
    now = surface()
    if broken := lost(promised(), now):
        raise SystemExit(f"Users rely on these, so put them back: {broken}")
    LIST.write_text("".join(f"{what}: {' '.join(words)}\n" for what, words in now.items()))
