"""The values along a panel's x axis, from Hydra's sweep syntax."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from sim.errors import InputError
from sim.results.comparison import Value

MAX_VALUES = 200  # of one sweep


@dataclass(frozen=True)
class Point:
    """One value of a sweep."""

    value: Value
    overrides: tuple[str, ...]


def sweep_points(sweep: str) -> list[Point]:
    """The values of `alpha=1,2` or `alpha=range(4)`. Without a sweep there is one blank point."""
    if not sweep:
        return [Point("", ())]
    try:
        parsed = OverridesParser.create().parse_overrides([sweep])[0]
        if parsed.is_sweep_override():
            texts = list(islice(parsed.sweep_string_iterator(), MAX_VALUES + 1))
        else:
            texts = [parsed.get_value_element_as_str()]
    except HydraException as error:
        raise InputError(
            f"study.panels has the sweep {sweep}: write KEY=A,B,C or KEY=range(START,STOP)."
        ) from error
    if not 1 <= len(texts) <= MAX_VALUES:
        raise InputError(f"study.panels has the sweep {sweep}: give 1 to {MAX_VALUES} values.")
    key = parsed.get_key_element()
    points = {_value(text): (f"{key}={text}",) for text in texts}
    return [Point(value, overrides) for value, overrides in points.items()]


def _value(text: str) -> Value:
    try:
        return int(text) if text.lstrip("-").isdigit() else float(text)
    except ValueError:
        return text.strip("'\"")
