"""One configuration for each planner."""

from __future__ import annotations

from omegaconf import DictConfig, OmegaConf

from sim.compare.arguments import CompareArguments
from sim.config.compose import compose
from sim.config.overrides import key_of
from sim.errors import InputError

_ABSENT = object()


def configs_of(arguments: CompareArguments) -> dict[str, DictConfig]:
    """A `planner.KEY` goes to the planners that have that key, or with a plus to all."""
    own = [word for word in arguments.overrides if word.startswith("planner.")]
    shared = [word for word in arguments.overrides if word not in own]
    configs, unused = {}, set(own)
    for name in arguments.planners:
        words = [*shared, f"planner={name}"]
        cfg = compose(words, arguments.config_dir)
        if taken := [word for word in own if _has(cfg, key_of(word))]:
            cfg = compose([*words, *taken], arguments.config_dir)
            unused -= set(taken)
        _refuse_what_needs_one_run(cfg)
        configs[name] = cfg
    if unused:
        planners = ", ".join(arguments.planners)
        raise InputError(f"{key_of(min(unused))} is a setting of none of {planners}: leave it out.")
    return configs


def _has(cfg: DictConfig, key: str) -> bool:
    return OmegaConf.select(cfg, key, default=_ABSENT) is not _ABSENT


def _refuse_what_needs_one_run(cfg: DictConfig) -> None:
    asked = {
        "gui=true": cfg.gui is True,
        "rerun.enabled=true": cfg.rerun.enabled is True,
        "vehicle=mavlink": str(cfg.vehicle.get("_target_")).startswith("sim.vehicles.mavlink"),
    }
    for option in filter(asked.get, asked):
        raise InputError(
            f"{option} cannot be used in a comparison, whose teams take turns: "
            "use python -m sim.run for each planner."
        )
