"""`python -m sim.autopilot`: simulated vehicles on loopback, until Ctrl-C."""

from __future__ import annotations

import os
import sys
import threading
from contextlib import ExitStack, closing, suppress

import hydra
from omegaconf import DictConfig

from sim.command import command, exit_on_error
from sim.config.compose import CONF_DIR
from sim.errors import InputError
from sim.interrupts import Interrupts
from sim.vehicles.mavlink.clock import WallClock
from sim.vehicles.mavlink.extra import require_hil

_TICK, _FIRMWARE_TICK = 0.005, 0.2  # [s]


@hydra.main(config_path=CONF_DIR, config_name="autopilot", version_base="1.3")
@exit_on_error()
def main(cfg: DictConfig) -> None:
    require_hil()
    from sim.autopilot.firmware import running_firmware
    from sim.autopilot.settings import team_plan

    plan, clock, stopped = team_plan(cfg), WallClock(), threading.Event()
    if plan.options.firmware is not None and plan.link != plan.link.without_faults():
        raise InputError(
            "link's faults do not reach autopilot.firmware: give them to the mission instead."
        )
    if plan.options.tethered:
        threading.Thread(target=_set_at_end_of_input, args=(stopped,), daemon=True).start()
    with suppress(KeyboardInterrupt), Interrupts().caught(), ExitStack() as running:
        if plan.options.firmware is None:
            from sim.autopilot.team import Team

            tick, period = running.enter_context(closing(Team(plan, clock.now()))).tick, _TICK
        else:
            tick, period = running.enter_context(running_firmware(plan)).tick, _FIRMWARE_TICK
        for drone, (kind, endpoint) in enumerate(zip(plan.kinds, plan.endpoints, strict=True)):
            place = f"{endpoint.place}:{endpoint.number}"
            print(f"Drone {drone}: {kind}, system {drone + 1}, sends to {place}")
        print("Ready. Ctrl-C stops.", flush=True)
        while not stopped.is_set():
            tick(clock.now())
            clock.sleep(period)


def _set_at_end_of_input(event: threading.Event) -> None:
    while os.read(sys.stdin.fileno(), 1024):
        pass
    event.set()


if __name__ == "__main__":
    command(main, "autopilot")
