"""From a study's definition to its runs. Every configuration is checked before any run starts."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any

from omegaconf import DictConfig, OmegaConf, open_dict

from sim.config.build import build_mission, resolved
from sim.config.compose import ORIGIN_KEY
from sim.config.overrides import key_of, merged
from sim.errors import InputError
from sim.recording.summary import package_versions
from sim.report.labels import setting_label
from sim.results.comparison import Panel
from sim.results.manifest import Condition, Manifest
from sim.results.runs import NEUTRAL_KEYS
from sim.study.definition import MAX_RUNS, Definition, Entrant, PanelDefinition
from sim.study.digests import digest, source_digests
from sim.study.static import STATIC_KEYS, static_panel
from sim.study.sweeps import sweep_points
from sim.typed import Between, construct, convert

log = logging.getLogger(__name__)

_VIDEO_IN_RUN_FOLDER = "video.dir=."

Compose = Callable[[Sequence[str]], DictConfig]


def design(name: str, plain: dict[str, Any], typed: Sequence[str], compose: Compose) -> Manifest:
    """`plain` is the study's YAML, and `typed` the command line's overrides for every run."""
    definition = construct(Definition, plain, "study")
    designer = _Designer(definition, typed, compose)
    designer.check_overrides()
    planners = [entrant.name for entrant in definition.entrants]
    static = definition.kind == "static"
    panels = [_panel(panel, static) for panel in designer.panels]
    points = 1 if static else sum(len(panel.values) for panel in panels)
    if (runs := definition.seeds * len(planners) * points) > MAX_RUNS:
        raise InputError(f"study has {runs:,} runs: the limit is {MAX_RUNS:,}. Use fewer seeds.")
    baseline = definition.baseline or planners[0]
    if baseline not in planners:
        log.warning("study.baseline=%s is not among the planners: using the first.", baseline)
        baseline = planners[0]
    expand = designer.static_conditions if static else designer.mission_conditions
    conditions = [condition for entrant in definition.entrants for condition in expand(entrant)]
    seeds = list(range(designer.first_seed, designer.first_seed + definition.seeds))
    return Manifest(
        title=definition.title or name,
        description=definition.description,
        kind=definition.kind,
        seeds=seeds,
        filmed_seeds=seeds[: definition.videos],
        planners=planners,
        baseline=baseline,
        metrics=definition.drawn_metrics,
        panels=panels,
        conditions=conditions,
        definition=plain,
        overrides=list(typed),
        sources=source_digests([condition.config for condition in conditions]),
        versions={package: version for package, version in package_versions().items() if version},
    )


def _panel(panel: PanelDefinition, static: bool) -> Panel:
    key = key_of(panel.sweep)
    values = [point.value for point in sweep_points(panel.sweep)]
    title = panel.title or ", ".join(filter(None, [key, *panel.overrides]))
    pooled = static and key == "targets.count" and len(values) > 1
    return Panel(title, key, panel.label or setting_label(key), values, pooled)


class _Designer:
    """Overrides apply in the order study, command line, panel, planner, sweep."""

    def __init__(self, definition: Definition, typed: Sequence[str], compose: Compose) -> None:
        self.panels = definition.panels or (PanelDefinition(),)
        self.first_seed = 0
        self._definition, self._typed, self._compose = definition, typed, compose

    def check_overrides(self) -> None:
        """A typed override that changes nothing would mislead."""
        entrants = self._definition.entrants
        of_panels = [{key_of(o) for o in (p.sweep, *p.overrides)} for p in self.panels]
        of_entrants = [{"planner" * bool(e.node), *map(key_of, e.overrides)} for e in entrants]
        if "seed" in set().union(*of_panels, *of_entrants):
            raise InputError("study sets seed for some runs only: use study.seeds and seed.")
        if any(key_of(panel.sweep) == "planner" for panel in self.panels):
            raise InputError("study.panels sweeps planner: list them in study.planners.")
        for override in self._typed:
            key = key_of(override)
            for where, layers in (("panels", of_panels), ("planners", of_entrants)):
                if all(key in layer for layer in layers):
                    raise InputError(f"{override} has no effect: study.{where} sets {key}.")
            read = key in STATIC_KEYS or key.partition(".")[0] in STATIC_KEYS
            if self._definition.kind == "static" and not read:
                log.warning("%s has no effect on a static study.", override)

    def mission_conditions(self, entrant: Entrant) -> Iterator[Condition]:
        """Points that come to the same configuration share their runs."""
        conditions: dict[str, Condition] = {}
        for index, panel in enumerate(self.panels):
            for point in sweep_points(panel.sweep):
                label = ", ".join([*panel.overrides, *point.overrides])
                cfg = self._config(entrant, panel, point.overrides)
                try:
                    build_mission(cfg)
                except InputError as error:
                    where = ", ".join(filter(None, [entrant.name, label]))
                    raise InputError(f"{error} (In the runs of {where}.)") from error
                skipped = (*NEUTRAL_KEYS, ORIGIN_KEY)
                identity = digest({k: v for k, v in resolved(cfg).items() if k not in skipped})
                config: Any = OmegaConf.to_container(cfg)
                new = Condition(_name(entrant, label, identity), entrant.name, label, config, [])
                conditions.setdefault(identity, new).places.append((index, point.value, 0))
        yield from conditions.values()

    def static_conditions(self, entrant: Entrant) -> Iterator[Condition]:
        """One condition holds all panels, as a trial takes far less time than a job's start."""
        panels, places = [], []
        for index, panel in enumerate(self.panels):
            points = sweep_points(panel.sweep)
            by_count = key_of(panel.sweep) == "targets.count"  # then one configuration serves all
            for group in [points] if by_count else [[point] for point in points]:
                config = resolved(self._config(entrant, panel, group[0].overrides))
                counts = [p.value if by_count else config["targets"].get("count") for p in group]
                panels.append(static_panel(config, counts, self._definition.region))
                places += [(index, point.value) for point in group]
        numbered = [(index, value, number) for number, (index, value) in enumerate(places)]
        name = _name(entrant, "", digest(panels))
        yield Condition(name, entrant.name, "", {"panels": panels}, numbered)

    def _config(self, entrant: Entrant, panel: PanelDefinition, swept: Sequence[str]) -> DictConfig:
        common = [_VIDEO_IN_RUN_FOLDER, *self._definition.overrides, *self._typed]
        cfg = self._compose(merged(common, panel.overrides, entrant.overrides, swept))
        self.first_seed = convert(cfg.seed, Annotated[int, Between(0)], "seed")
        if entrant.node is not None:
            with open_dict(cfg):
                cfg.planner = dict(entrant.node)
            cfg[ORIGIN_KEY].choices.planner = slug(entrant.name)
        return cfg


def _name(entrant: Entrant, label: str, identity: str) -> str:
    words = [slug(entrant.name), slug(label), digest([entrant.name, identity])]
    return "_".join(filter(None, words))


def slug(text: str) -> str:
    return re.sub(r"\W+", "-", text, flags=re.ASCII).strip("-")[:40]
