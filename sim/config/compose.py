"""Composes the run configuration from Python, as the command line would."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from hydra.core.hydra_config import HydraConfig
from hydra.errors import ConfigCompositionException, HydraException, MissingConfigException
from omegaconf import DictConfig, OmegaConf, open_dict
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from sim.config import isolated
from sim.config.files import CONF_DIR, ConfigFiles
from sim.config.overrides import as_meant, key_of, search_path_of
from sim.config.refusals import explain
from sim.config.scenarios import scenario_repairs
from sim.errors import InputError

__all__ = ["CONF_DIR", "ORIGIN_KEY", "Origin", "compose", "origin_of", "repair_job"]

ORIGIN_KEY = "origin"


class OverrideError(InputError, ConfigCompositionException):
    """Programs may catch it as ours, or as Hydra's."""


class UnknownOptionError(OverrideError, MissingConfigException):
    __init__ = MissingConfigException.__init__


@dataclass(frozen=True)
class Origin:
    """How a configuration was asked for."""

    choices: dict[str, str] = field(default_factory=dict)  # the option of each group
    overrides: list[str] = field(default_factory=list)


def compose(overrides: Sequence[str] = (), config_dir: Path | str | None = None) -> DictConfig:
    """conf/config.yaml with the overrides. `config_dir` is as `--config-dir` on the command line.

    Inside another Hydra application it neither changes that one nor searches its folders.
    """
    if not all(isinstance(word, str) for word in overrides) or isinstance(overrides, str):
        raise InputError(f"overrides={overrides!r} must be separate texts, such as 'rounds=5'.")
    if config_dir is not None and not Path(config_dir).is_dir():
        raise InputError(f"config_dir={config_dir} is not a folder.")
    try:
        folders = search_path_of(overrides)
        if config_dir is not None:
            folders.append(str(Path(config_dir).resolve()))
        files = ConfigFiles([CONF_DIR, *folders])
        words = as_meant(overrides, files)
        words += scenario_repairs(words, files)
        cfg, choices = isolated.load(words, folders)
    except MissingConfigException as error:
        raise UnknownOptionError(explain(error), error.missing_cfg_file, error.options) from error
    except (HydraException, OmegaConfBaseException, YAMLError) as error:
        raise OverrideError(explain(error)) from error
    for_run = [word for word in words if not key_of(word).startswith(("hydra.", "hydra/"))]
    with open_dict(cfg):
        cfg[ORIGIN_KEY] = vars(_origin(choices, for_run))
    return cfg


def repair_job(cfg: DictConfig) -> None:
    """In a job of a sweep, whose options were not known on the command line, do as `compose`."""
    job = HydraConfig.get()
    folders = [source.path for source in job.runtime.config_sources if source.schema == "file"]
    files = ConfigFiles(folders, str(job.job.config_name))
    isolated.apply(scenario_repairs(_plain(job.overrides.task), files), cfg)


def origin_of(cfg: DictConfig) -> Origin:
    if ORIGIN_KEY in cfg:
        return Origin(**_plain(cfg[ORIGIN_KEY]))
    if not HydraConfig.initialized():
        return Origin()
    job = HydraConfig.get()
    return _origin(job.runtime.choices, _plain(job.overrides.task))


def _origin(choices: Mapping[str, object], overrides: list[str]) -> Origin:
    named = {
        group: str(option)
        for group, option in choices.items()
        if option is not None and not group.startswith("hydra/")
    }
    return Origin(dict(sorted(named.items())), overrides)


def _plain(node: Any) -> Any:
    return OmegaConf.to_container(node, resolve=False)
