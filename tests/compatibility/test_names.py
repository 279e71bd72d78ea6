"""Every name that b20f4a2 offered still imports, and takes the calls that it took."""

import importlib
import inspect
import re

import pytest

from tests.support.release import RELEASE

LINES = (RELEASE / "names.txt").read_text().splitlines()


def faults_of(line):
    module, name, member, listed = re.fullmatch(
        r"([\w.]+)\.(\w+):?(\w*)(?:\((.*)\))?", line
    ).groups()
    try:
        found = getattr(importlib.import_module(module), name)
        if member in getattr(found, "__dataclass_fields__", ()):
            return
        found = getattr(found, member) if member else found
    except (AttributeError, ImportError) as error:
        yield f"{line} is gone: {error}"
        return
    if listed is None:
        return
    renamed = getattr(found.__init__ if inspect.isclass(found) else found, "old_keywords", {})
    listed = re.sub(r"\w+", lambda word: renamed.get(word[0], word[0]), listed)
    signature = inspect.signature(found)
    signature = signature.replace(
        parameters=[p for p in signature.parameters.values() if p.name != "self"]
    )
    by_place, _, by_name = (re.findall(r"\w+=?", part) for part in listed.partition("*"))
    places, names = ([word.rstrip("=") for word in words] for words in (by_place, by_name))
    try:
        signature.bind(**{word: None for word in by_place + by_name if not word.endswith("=")})
        bound = signature.bind(*places, **{name: name for name in names})
        if any(parameter != value for parameter, value in bound.arguments.items()):
            raise TypeError("the parameters have other places")
    except TypeError as error:
        yield f"{line} is now {signature}: {error}"


@pytest.mark.parametrize("package", ["planning", "perception", "sim"])
def test_old_names_take_their_old_calls(package):
    lines = [line for line in LINES if line.startswith(package)]
    assert len(lines) > 50
    assert [fault for line in lines for fault in faults_of(line)] == []


@pytest.mark.parametrize(
    "line",
    [
        "planning.Nothing",
        "planning.Moves:nothing",
        "planning.Moves(headings=, length=)",
        "planning.Problem(objective, owners)",
        "planning.Plan(trajectories=)",
    ],
)
def test_a_broken_promise_is_noticed(line):
    assert list(faults_of(line))
