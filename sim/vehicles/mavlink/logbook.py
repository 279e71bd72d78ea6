"""What the ground station tells its user about each vehicle and its link."""

from __future__ import annotations

import logging
import math
from collections.abc import Sequence
from pathlib import Path

from sim.stored import write_stored
from sim.vehicles.mavlink.director import Director, Phase
from sim.vehicles.mavlink.settings import StationSettings

log = logging.getLogger(__name__)
TLOG_FILE = "traffic.tlog"
LINK_FILE = "link.json"
_UNHEARD = {
    "udpin": "start one, for example with python -m sim.autopilot",
    "udpout": "check the port, and restart a PX4 that another program called first",
}


class Logbook:
    """Says each change in what keeps a drone from flying, once, as it happens."""

    def __init__(self, team: Sequence[Director], settings: StationSettings) -> None:
        self.absent_since = [math.inf] * len(team)  # [s]
        self._team = team
        self._settings = settings
        self._warnings: list[str] = []
        self._events: list[list[dict[str, object]]] = [[] for _ in team]
        self._states = [""] * len(team)

    def warn(self, finding: str) -> None:
        self._warnings.append(finding)
        log.warning("Warning: %s Beyond loopback, this would arm nobody.", finding)

    def watch(self, now: float) -> None:
        for drone, director in enumerate(self._team):
            state = _state(director)
            out = director.phase is Phase.LOST and state
            self.absent_since[drone] = min(self.absent_since[drone], now) if out else math.inf
            if state is not None and state != self._states[drone]:
                was_out = director.losses and self._states[drone]
                self._states[drone] = state
                if text := state or ("is back in the plan." if was_out else ""):
                    self._events[drone].append({"time": round(now, 2), "text": text})
                    log.warning("Drone %d %s", drone, text)

    def write(self, folder: Path) -> None:
        drones = [
            {"drone": drone, "endpoint": str(self._settings.endpoint(drone))}
            | _figures(director)
            | {"events": self._events[drone]}
            for drone, director in enumerate(self._team)
        ]
        write_stored(
            folder / LINK_FILE, {"format": 1, "drones": drones, "warnings": self._warnings}
        )


def trouble(director: Director, scheme: str) -> str:
    """Why a vehicle has not come as far as it should, as the end of a sentence."""
    remote, counts = director.remote, director.remote.link.counts
    if remote.firmware is None:
        cause = "no heartbeat came from a PX4 or ArduCopter multirotor"
    elif remote.located_at == -math.inf:
        cause = "it reports no local position"
    elif director.launched and director.absence:
        cause = f"it {director.absence}"
    else:
        cause = f"it is still {director.phase.value}"
    details = [cause, remote.complaint, remote.health.words]
    if counts["bad_signature"]:
        details.append(f"{counts['bad_signature']} packets were not signed with the key")
    if counts["dropped"]:
        details.append(f"the link's faults dropped {counts['dropped']} packets")
    elif remote.firmware is None and not counts["bad_signature"]:
        details.append(_UNHEARD.get(scheme, ""))
    return "; ".join(filter(None, details)) + "."


def _state(director: Director) -> str | None:
    """To follow the drone's name. Empty if all is well, and None if there is nothing new."""
    remote = director.remote
    if director.phase is Phase.FLYING:
        return ""
    if director.phase is Phase.LAUNCHING and remote.complaint and not remote.armed:
        return (
            f"will not start: {'; '.join(filter(None, [remote.complaint, remote.health.words]))}."
        )
    if director.barred and director.phase is not Phase.LANDING:
        return f"waits for {director.barred}."
    if director.launched and remote.authority.taken:
        mode = remote.firmware_known.mode_name(remote.firmware_known.commanded)
        return f"{remote.authority.taken}. It gets no command until it is put in {mode} in the air."
    if (director.phase is Phase.LOST or director.drained) and director.absence:
        return f"{director.absence}, and is out of the plan."
    return None


def _figures(director: Director) -> dict[str, object]:
    remote = director.remote
    heard, flew = remote.firmware is not None, director.flying_since < math.inf
    return {
        "autopilot": remote.firmware_known.name if heard else None,
        "system": remote.system,
        "packets": remote.link.counts,
        "round_trip_s": round(2 * remote.sync.delay, 4) or None,
        "longest_setpoint_gap_s": round(remote.setpoint_gaps.longest(remote.now), 4),
        "longest_telemetry_gap_s": round(remote.telemetry_gaps.longest(remote.now), 4),
        "fence_excess_m": round(director.fence_excess, 4) if flew else None,
        "times_lost": director.losses,
        "landed": director.phase is Phase.DOWN if heard else None,
        "with_pilot": heard and remote.authority.with_pilot,
        "drag_rate": round(director.drag.rate, 3),
        "origin": remote.origin.round(3).tolist(),
        "parameters": remote.parameters,
    }
