"""`python -m sim.validate link.latency=0.1 link.loss=0.1`. Exits with 1 if a criterion fails."""

from __future__ import annotations

import hydra
from omegaconf import DictConfig

from sim.command import command, hydra_job
from sim.config.compose import CONF_DIR
from sim.errors import RunError
from sim.interrupts import Interrupts
from sim.tables.text import printable
from sim.vehicles.mavlink.extra import require_hil


@hydra.main(config_path=CONF_DIR, config_name="validate", version_base="1.3")
def main(cfg: DictConfig) -> None:
    with hydra_job() as (folder, in_sweep):
        require_hil()
        from sim.validate.report import REPORT_FILE, report
        from sim.validate.trial import validate

        with Interrupts().caught():
            result = validate(cfg, folder, quiet=in_sweep)
        print(f"\n{report(result)}\nReport: {printable(str(folder / REPORT_FILE))}", flush=True)
        if not result["passed"]:
            raise RunError(f"validation failed: {', '.join(result['failed']) or result['error']}.")


if __name__ == "__main__":
    command(main, "validate")
