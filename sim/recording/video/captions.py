"""The video's sentences."""

from __future__ import annotations

from sim.mission.records import FrameRecord
from sim.recording.video import drawing
from sim.recording.video.info import MissionInfo, working_drones
from sim.tables.text import printable
from sim.world.meshes import drone_colour

_LEFT_OUT = {"vehicle=kinematic": "no flight physics", "sensing=geometric": "no images"}


def subtitle(mission: MissionInfo) -> str:
    settings, choices = mission.settings, mission.choices
    team = "one drone chooses" if settings.team.size == 1 else f"{settings.team.size} drones choose"
    defence = f"Defence: {choices.get('defence', 'own')}    " if mission.defended else ""
    return printable(
        f"Each round, {team} where to fly, knowing that up to {settings.alpha} of the "
        f"cameras may fail.    Planner: {choices['planner']}    "
        f"Attack: {choices.get('attack', 'none')}    {defence}{speed(mission)}"
    )


def speed(mission: MissionInfo) -> str:
    return f"Speed: {mission.settings.video.speed:g}\N{MULTIPLICATION SIGN}"


def simplified(mission: MissionInfo) -> str:
    """Which parts of the world were not simulated, or nothing."""
    options = [f"{option} ({_LEFT_OUT[option]})" for option in mission.simplified]
    return f"Simplified: {', '.join(options)}" if options else ""


def feeds(mission: MissionInfo) -> str:
    rings = (
        "Rings are detections; red ones come from a liar."
        if mission.lies
        else "Rings are detections."
    )
    if "sensing=geometric" in mission.simplified:
        return f"What each camera reports: no image was rendered. {rings}"
    return f"What each camera sees. {rings}"


def status(record: FrameRecord) -> tuple[str, drawing.Colour]:
    """What is wrong with the cameras now."""
    off = sorted(set(range(len(record.flight.positions))) - working_drones(record))
    states = {
        "knocked out": off,
        "lying": sorted(record.lies),
        "distrusted": sorted(record.verdict.distrusted),
        "in doubt": sorted(record.verdict.doubted),
    }
    if states["lying"] and states["lying"] == states["distrusted"]:
        states = {
            "knocked out": off,
            "lying, and caught": states["lying"],
            "in doubt": states["in doubt"],
        }
    parts = [f"{_cameras(numbers)} {state}" for state, numbers in states.items() if numbers]
    return ("; ".join(parts), drawing.ALARM) if parts else ("every camera works", drawing.DARK)


def label(record: FrameRecord, drone: int) -> tuple[str, drawing.Colour]:
    """A drone's number, with what is wrong with it."""
    if drone not in working_drones(record):
        return f"{drone} {'off' if record.flight.available[drone] else 'lost'}", drawing.ALARM
    judged = verdict(record, drone)
    if drone in record.lies:
        return f"{drone} lying, {judged}" if judged else f"{drone} lying", drawing.ALARM
    return (f"{drone} {judged}", drawing.DARK) if judged else (str(drone), drone_colour(drone))


def verdict(record: FrameRecord, camera: int) -> str:
    """Why the defence holds a camera back, or nothing."""
    if camera in record.verdict.distrusted:
        return "distrusted"
    return "in doubt" if camera in record.verdict.doubted else ""


def _cameras(numbers: list[int]) -> str:
    if len(numbers) == 1:
        return f"camera {numbers[0]} is"
    if len(numbers) > 4:
        return f"{len(numbers)} cameras are"
    return f"cameras {', '.join(map(str, numbers[:-1]))} and {numbers[-1]} are"
