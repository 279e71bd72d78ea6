"""The video's sentences."""

from __future__ import annotations

from sim.mission.records import FrameRecord
from sim.recording.video import drawing
from sim.recording.video.info import MissionInfo, working_drones
from sim.tables.text import printable

_LEFT_OUT = {"vehicle=kinematic": "no flight physics", "sensing=geometric": "no images"}


def subtitle(mission: MissionInfo) -> str:
    settings, choices = mission.settings, mission.choices
    team = "one drone chooses" if settings.team.size == 1 else f"{settings.team.size} drones choose"
    return printable(
        f"Each round, {team} where to fly, knowing that up to {settings.alpha} of the "
        f"cameras may fail.    Planner: {choices['planner']}    "
        f"Attack: {choices.get('attack', 'none')}    {speed(mission)}"
    )


def speed(mission: MissionInfo) -> str:
    return f"Speed: {mission.settings.video.speed:g}\N{MULTIPLICATION SIGN}"


def simplified(mission: MissionInfo) -> str:
    """Which parts of the world were not simulated, or nothing."""
    options = [f"{option} ({_LEFT_OUT[option]})" for option in mission.simplified]
    return f"Simplified: {', '.join(options)}" if options else ""


def feeds(mission: MissionInfo) -> str:
    if "sensing=geometric" in mission.simplified:
        return "What each camera reports: no image was rendered. Rings are detections."
    return "What each camera sees. Rings are detections."


def status(record: FrameRecord) -> tuple[str, drawing.Colour]:
    off = sorted(set(range(len(record.flight.positions))) - working_drones(record))
    if not off:
        return "every camera works", drawing.DARK
    return f"{_cameras(off)} knocked out", drawing.ALARM


def _cameras(numbers: list[int]) -> str:
    if len(numbers) == 1:
        return f"camera {numbers[0]} is"
    if len(numbers) > 4:
        return f"{len(numbers)} cameras are"
    return f"cameras {', '.join(map(str, numbers[:-1]))} and {numbers[-1]} are"
