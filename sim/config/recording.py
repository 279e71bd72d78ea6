"""Warns where a recording and the mission do not fit each other."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping

from sim.mission.mission import Mission
from sim.world.targets.reading import Reading

log = logging.getLogger(__name__)

_TOO_FAST, _TOO_SLOW = 5.0, 1 / 20  # times the speed that the tracker expects
_TINY_SHARE = 0.01  # of the arena, in all footprints together
_FASTEST_VEHICLE = 70.0  # on the ground [m/s]


def warn_of_misfit(mission: Mission, tracker: object) -> None:
    """`tracker` is that group's settings. The warnings are kept with the reading, too."""
    if reading := mission.targets.reading:
        expected = tracker.get("speed") if isinstance(tracker, Mapping) else None
        for warning in (*_speed(reading, expected), *_ground(mission)):
            log.warning("Warning: %s", warning)
            reading.warnings.append(warning)


def _speed(reading: Reading, expected: object) -> Iterator[str]:
    speed = reading.played_speed
    frames = "targets.fps is wrong" if "frame rate" in reading.understood else "t has another unit"
    if not speed or not isinstance(expected, int | float) or expected <= 0:
        return
    if speed > _TOO_FAST * expected:
        causes = f"positions are pixels, cm or mm, {frames}, or an id column was missed"
    elif speed < _TOO_SLOW * expected:
        causes = f"positions are degrees or km, or {frames}"
    elif speed > _FASTEST_VEHICLE:
        yield (
            f"the targets move at about {speed:.3g} m/s, faster than traffic: positions may be "
            f"pixels, cm or mm, or {frames}. targets.columns sets units."
        )
        return
    else:
        return
    yield (
        f"the targets' speed of about {speed:.3g} m/s is far from tracker.speed={expected:g}. "
        f"Likely causes: {causes}. targets.columns sets columns and units, and targets.space_scale "
        f"any other scale. If the speed is right, set tracker.speed={float(f'{speed:.2g}'):g}."
    )


def _ground(mission: Mission) -> Iterator[str]:
    settings, side = mission.settings, mission.arena.x_max - mission.arena.x_min
    footprint, cameras = settings.camera.footprint, settings.team.size + len(settings.camera.fixed)
    if (share := cameras * footprint**2 / side**2) < _TINY_SHARE:
        yield (
            f"camera.footprint={footprint:g} is tiny for {side:g} m of ground: the team sees "
            f"{share:.2%} of it at once. For vehicles, +scenario=traffic fits the team to the "
            "recording; otherwise check its units, or lower targets.space_scale."
        )
    reach = mission.rounds * mission.moves.longest + footprint / 2
    seers = [*mission.stations[:, :2].tolist(), *settings.camera.fixed]
    distance = getattr(mission.targets, "distance_from", None)
    if distance and (nearest := distance(seers)) > reach:
        yield (
            f"no target is within any robot's reach: the nearest passes {nearest:.3g} m from a "
            f"start, and the run's legs reach {reach:g} m. Raise rounds or leg.length."
        )
