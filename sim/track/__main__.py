"""Tracks from your own video: `python -m sim.track footage=FILE calibration=FILE poses=FILE`."""

from __future__ import annotations

import hydra
from omegaconf import DictConfig

from sim.command import command, hydra_job
from sim.config.compose import CONF_DIR


@hydra.main(config_path=CONF_DIR, config_name="track", version_base="1.3")
def main(cfg: DictConfig) -> None:
    with hydra_job() as (folder, in_sweep):
        from sim.track.job import track  # loaded late, so that --help and typos answer at once

        track(cfg, folder, quiet=in_sweep)


if __name__ == "__main__":
    command(main, "track")
