"""Names and units for axes and headings."""

from __future__ import annotations

import re
from pathlib import Path

import yaml

from sim.config.compose import CONF_DIR
from sim.results.comparison import Value

METRICS = {  # name: (what it is, unit)
    "tracked": ("Tracked", "targets per round"),
    "held": ("Held", "targets"),
    "unseen_seconds": ("Time since a target was seen", "s"),
    "distrusted": ("Distrusted", "cameras"),
    "seconds_to_catch": ("Time to catch a liar", "s"),
    "false_accusations": ("False accusations", "camera-rounds"),
    "repaired": ("Repaired to keep apart", "legs per round"),
    "guaranteed": ("Guaranteed", "targets per round"),
    "expected": ("Expected after the attack", "targets per round"),
    "expected_unattacked": ("Expected before the attack", "targets per round"),
    "attack_rate": ("Worst-case attack rate", "share lost"),
    "true_count": ("True count", "targets"),
    "estimated_count": ("Estimated count", "targets"),
    "gospa": ("GOSPA", "m"),
    "covered": ("Covered after the attack", "targets"),
    "covered_unattacked": ("Covered before the attack", "targets"),
}
_UNIT = re.compile(r"#[^\[]*\[([^\[\]]+)\]")


def metric_label(metric: str) -> str:
    name, unit = METRICS[metric]
    return f"{name} [{unit}]"


def value_label(value: Value) -> str:
    return value if isinstance(value, str) else f"{value:.12g}"


def setting_label(key: str) -> str:
    """The key, with the unit that its comment under conf/ gives."""
    root = Path(CONF_DIR)
    group, _, option = key.partition(".")
    sources = [(root / "config.yaml", key)]
    if option and (root / group).is_dir():
        sources += [(choice, option) for choice in sorted((root / group).glob("*.yaml"))]
    for source, path in sources:
        if unit := _UNIT.search(_line_of(source.read_text(encoding="utf-8"), path)):
            return f"{key} [{unit[1]}]"
    return key


def _line_of(text: str, path: str) -> str:
    node, line = yaml.compose(text), 0
    for name in path.split("."):
        entries = node.value if isinstance(node, yaml.MappingNode) else []
        found = [(key.start_mark.line, value) for key, value in entries if key.value == name]
        if not found:
            return ""
        line, node = found[0]
    return text.splitlines()[line]
