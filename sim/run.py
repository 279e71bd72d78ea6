"""The main job: `python -m sim.run +attack=worst_case`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from sim.command import command, hydra_job
from sim.config.files import CONF_DIR

if TYPE_CHECKING:
    from omegaconf import DictConfig

# Hydra and the simulator are imported late, so that --help and mistakes are answered at once.


def main(cfg_passthrough: DictConfig | None = None) -> None:
    import hydra

    hydra.main(CONF_DIR, "config", version_base="1.3")(_job)(cfg_passthrough)


def _job(cfg: DictConfig) -> None:
    with hydra_job() as (folder, in_sweep):
        from sim.config.compose import repair_job
        from sim.launch import run_config

        if in_sweep:
            repair_job(cfg)
        summary = run_config(cfg, folder, quiet=in_sweep)
        if in_sweep:
            print(f"{folder}: tracked {summary['mean']['tracked']:.2f} a round")


if __name__ == "__main__":
    command(main, "config")
