"""Hydra's composition without its global state, so that it can run inside another application.

Hydra has no public way to do this. pyproject.toml holds it to the series that this was written for.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import CachingConfigRepository, ConfigRepository
from hydra._internal.config_search_path_impl import ConfigSearchPathImpl
from hydra._internal.defaults_list import create_defaults_list
from hydra._internal.utils import create_config_search_path
from hydra.core.object_type import ObjectType
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.utils import setup_globals
from hydra.plugins.config_source import ConfigLoadError, ConfigResult
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from sim.config.files import CONF_DIR


def load(overrides: Sequence[str], folders: Sequence[str]) -> tuple[DictConfig, dict[str, Any]]:
    """conf/config.yaml with the overrides, and the option of each group.

    `folders` and Hydra's plugins may add options, and never replace ours.
    """
    if not OmegaConf.has_resolver("now"):
        setup_globals()
    search_path = ConfigSearchPathImpl()
    search_path.append("main", CONF_DIR)
    for folder in folders:
        search_path.append("command-line", folder)
    for place in create_config_search_path(None).get_path():
        if place.provider != "hydra":
            search_path.append(place.provider, place.path)
    parsed = OverridesParser.create().parse_overrides(list(overrides))
    ConfigLoaderImpl.validate_sweep_overrides_legal(parsed, RunMode.RUN, from_shell=False)
    parsed = [override for override in parsed if not override.is_hydra_override()]
    with _version_base("1.3"):
        repository = CachingConfigRepository(_Repository(search_path))
        found = create_defaults_list(repository, "config", parsed, False, skip_missing=False)
        loader = ConfigLoaderImpl(search_path)
        cfg = loader._compose_config_from_defaults_list(found.defaults, repository)
    OmegaConf.set_struct(cfg, True)
    ConfigLoaderImpl._apply_overrides_to_config(found.config_overrides, cfg)
    return cfg, dict(found.overrides.known_choices)


def apply(overrides: Sequence[str], cfg: DictConfig) -> None:
    """Set or delete values in a configuration that is already composed."""
    parsed = OverridesParser.create().parse_overrides(list(overrides))
    ConfigLoaderImpl._apply_overrides_to_config(parsed, cfg)


class _Repository(ConfigRepository):
    """Leaves out Hydra's own settings, and takes from the ConfigStore only options asked for."""

    def load_config(self, config_path: str) -> ConfigResult | None:
        result = super().load_config(config_path)
        if result is not None:
            result.defaults_list = [
                entry
                for entry in result.defaults_list or ()
                if not str(getattr(entry, "group", "")).lstrip("/").startswith("hydra/")
            ]
            if result.path.startswith("file") and "hydra" in result.config:
                del result.config["hydra"]
        return result

    def group_exists(self, config_path: str) -> bool:
        source = self._find_object_source(config_path, ObjectType.GROUP)
        if source is not self.sources[-1]:
            return source is not None
        return config_path not in OmegaConf.load(f"{CONF_DIR}/config.yaml")

    def get_schema_source(self) -> Any:
        return _NoSchemas


class _NoSchemas:
    """Hydra would check each file against whatever the application stored under its name."""

    @staticmethod
    def load_config(name: str) -> ConfigResult:
        raise ConfigLoadError(name)


@contextmanager
def _version_base(wanted: str) -> Iterator[None]:
    holder = version.VersionBase.instance()
    before = holder.version_base
    version.setbase(wanted)
    try:
        yield
    finally:
        holder.version_base = before
