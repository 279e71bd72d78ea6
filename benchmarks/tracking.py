"""Trackers and the blob detector: python -m benchmarks.tracking [section]."""

from __future__ import annotations

import math
import os
import shlex
import time
from collections.abc import Sequence

import numpy as np
from scipy import stats

from benchmarks.memory import with_peak_memory
from benchmarks.runs import Run, run_seeds
from benchmarks.tables import Rows, run_sections
from perception import Box, Detections, Prior, Tracker
from perception.arrays import FloatArray
from sim.config.build import build_mission
from sim.config.compose import compose
from sim.vehicles.fleet import FlightState
from sim.world.cameras import Cameras, Scene
from sim.world.targets.wander import Wander

_SEEDS = range(10)
_FEW_SEEDS = range(3)  # of the look-alike scenes, whose images cost more
_ATTACK = "+attack=worst_case"
_SEARCH = "+scenario=search"
_SHORT_SEARCH = (_SEARCH, _ATTACK, "planner=greedy")
_NO_IMAGES = ("vehicle=kinematic", "sensing=geometric", "sensing.miss_rate=0.02")
_COME_AND_GO = ("targets.arrival_rate=0.2", "targets.departure_rate=0.007")
_TRACKERS = ("kalman", "particle", "kalman_paper", "phd")


def _runs(*overrides: str) -> list[Run]:
    return run_seeds([_ATTACK, *overrides], _SEEDS)


def _column(runs: Sequence[Run], name: str, last: int = 0) -> FloatArray:
    """(seeds, rounds), of all rounds or of the `last` ones."""
    return np.array([[row[name] for row in run.rounds[-last:]] for run in runs])


def _interval(values: FloatArray) -> str:
    """The mean of (seeds, rounds), and half of its 95% interval over the seeds."""
    means = values.mean(axis=1)
    half = stats.t.ppf(0.975, len(means) - 1) * means.std(ddof=1) / math.sqrt(len(means))
    return f"{means.mean():.2f} ± {half:.2f}"


def _count_error(runs: Sequence[Run], last: int = 0) -> str:
    true, estimated = (_column(runs, name, last) for name in ("true_count", "estimated_count"))
    return f"{np.abs(estimated - true).sum() / true.sum():.1%}"


def _detection(runs: Sequence[Run], name: str) -> str:
    values = [run.summary["detection"][name] for run in runs]
    return f"{np.mean(values):.3f} ({min(values):.3f})"


def patrol() -> Rows:
    """The default patrol: does the planner get what it expects?"""
    yield "Tracker", "Planner", "`expected`", "`tracked`", "Difference", "`gospa` [m]"
    planners = ("resilient", "greedy", "refined")
    cases = [(tracker, planner) for tracker in ("kalman", "particle") for planner in planners]
    cases += [("kalman tracker.detection_probability=0", "resilient")]
    cases += [("kalman_paper", "resilient")]
    for tracker, planner in cases:
        runs = _runs(*f"tracker={tracker}".split(), f"planner={planner}")
        expected, tracked = _column(runs, "expected"), _column(runs, "tracked")
        yield (
            f"`{tracker}`",
            f"`{planner}`",
            _interval(expected),
            _interval(tracked),
            f"{expected.mean() / tracked.mean() - 1:+.1%}",
            _interval(_column(runs, "gospa")),
        )


def _lookalike_table(cases: dict[str, list[str]], last: int = 0) -> Rows:
    """Each case's `tracked` is also compared with the first's, seed by seed."""
    columns = ("expected", "tracked", "true_count", "estimated_count", "gospa")
    yield (
        *("Case", "Rounds", *(f"`{name}`" for name in columns)),
        *("`tracked`, less the first row's", "Count error", "Recall", "Precision"),
    )
    first = None
    for case, overrides in cases.items():
        runs = run_seeds([_ATTACK, *overrides], _FEW_SEEDS)
        tracked = _column(runs, "tracked", last)
        yield (
            case,
            str(min(len(run.rounds) for run in runs)),
            *(_interval(_column(runs, name, last)) for name in columns),
            "" if first is None else _interval(tracked - first),
            _count_error(runs, last),
            _detection(runs, "recall"),
            _detection(runs, "precision"),
        )
        first = tracked if first is None else first


def search() -> Rows:
    """Look-alike targets and no prior, over the last 15 of 30 rounds."""
    scene = [_SEARCH, "rounds=30"]
    cases = {"`refined`": [*scene, "planner=refined"]}
    for name in ("resilient", "random"):
        cases[f"`{name}`, no images"] = [*scene, f"planner={name}", *_NO_IMAGES]
    cases["`refined`, come and go, no images"] = [*cases["`refined`"], *_COME_AND_GO, *_NO_IMAGES]
    return _lookalike_table(cases, last=15)


def crowd() -> Rows:
    """Recorded pedestrians, from the file that the environment variable CROWD_FILE names."""
    file = os.environ.get("CROWD_FILE")
    if not file:
        return [["Skipped: set CROWD_FILE to a recording, such as UCY's students003.txt"]]
    scene = ["+scenario=crowd", f"targets.file='{file}'"]
    cases = {"`refined`": [*scene, "planner=refined"]}
    for name in ("greedy", "random"):
        cases[f"`{name}`, no images"] = [*scene, f"planner={name}", *_NO_IMAGES]
    return _lookalike_table(cases)


def sparse() -> Rows:
    """A few pedestrians in a wide square, from the file that SPARSE_FILE names. No images."""
    file = os.environ.get("SPARSE_FILE")
    if not file:
        return [["Skipped: set SPARSE_FILE to a recording, such as ETH's biwi_eth_10fps.txt"]]
    scene = ["+scenario=crowd", f"targets.file='{file}'", "planner=refined", *_NO_IMAGES]
    keys = ("tracker.learn_arrivals=true", "tracker.learn_arrivals=false")
    return _lookalike_table({f"`{key}`": [*scene, key] for key in keys})


def detector() -> Rows:
    """The blob detector in `search`, with wrong descriptions and harder images. Seeds 0 to 2."""
    cases = [
        "",
        "detector.colour=[190,120,70] detector.radius=0.238",
        "detector.colour=[220,90,40] detector.radius=0.322",
        "camera.exposure=0.02",
        "camera.attitude_sigma=0.5",
    ]
    if photo := os.environ.get("GROUND_FILE"):
        cases += [f"scene.ground=\"'{photo}'\" {case}" for case in cases[:2]]
    yield "Settings", "Recall", "Precision", "Position error, RMS [cm]"
    for case in cases:
        runs = run_seeds([*_SHORT_SEARCH, "rounds=4", *shlex.split(case)], _FEW_SEEDS)
        error = 100 * np.mean([run.summary["detection"]["rms_error_m"] for run in runs])
        yield case, _detection(runs, "recall"), _detection(runs, "precision"), f"{error:.1f}"


def count() -> Rows:
    """The count of 30 look-alikes after 10 rounds, for seeds 0 to 3."""
    yield "Settings", "`estimated_count`", "Mean error"
    cases = [f"camera.margin={margin}" for margin in (0, 0.05, 0.3, 0.5)]
    for case in [*cases, "camera.fixed=[[0,0],[3,3]]"]:
        runs = run_seeds([*_SHORT_SEARCH, "rounds=10", case], range(4))
        counts = _column(runs, "estimated_count", 1)[:, 0]
        yield f"`{case}`", ", ".join(f"{each:.1f}" for each in counts), _count_error(runs, 1)


def _image_cost(*overrides: str) -> float:
    """CPU time [s] of an image, with the team at its stations, after the first of each camera."""
    mission = build_mission(compose(overrides))
    drones = len(mission.stations)
    cameras = Cameras(mission.settings, mission.stations, mission.ground, None)
    level, flying = np.tile(np.eye(3), (drones, 1, 1)), np.ones(drones, dtype=bool)
    flight = FlightState(0.0, mission.stations, np.zeros((drones, 3)), level, flying)
    scene = Scene(flight, mission.first_targets)
    for number in range(drones):
        cameras.capture(scene, number)
    began = time.process_time()
    for number in range(512):
        cameras.capture(scene, number % drones)
    return (time.process_time() - began) / 512


def images() -> Rows:
    """CPU time of a camera's image [ms], at the default patrol's density of targets."""
    yield "Targets", "4 drones", "64 drones", "256 drones", "256 over 4"
    for name, extra in (("Markers", []), ("Look-alikes", [_SEARCH])):
        costs = []
        for drones, side in ((4, 10), (64, 40), (256, 57)):  # which holds the 1,000 markers
            team = [f"team.size={drones}", "team.altitude_step=0.2", f"arena.size={side}"]
            costs.append(_image_cost(*extra, *team, f"targets.count={round(0.3 * side**2)}"))
        yield name, *(f"{1e3 * cost:.2f}" for cost in costs), f"{costs[2] / costs[0]:.2f} x"


def memory() -> Rows:
    """Peak resident memory of a fresh process, without video."""
    yield "Run", "50 rounds [MB]", "500 rounds [MB]", "Ratio"
    cases = {"default patrol": [], "`search`, targets come and go": [_SEARCH, *_COME_AND_GO]}
    for case, overrides in cases.items():
        short, long = (
            with_peak_memory(run_seeds, [_ATTACK, *overrides, f"rounds={rounds}"], [0])[1]
            for rounds in (50, 500)
        )
        yield case, f"{short:.0f}", f"{long:.0f}", f"{long / short:.2f}"


def _frame_cost(tracker: Tracker, cameras: int, rounds: int = 10) -> float:
    """CPU time [s] of a frame's update and estimates, with its share of the round's forecast."""
    rng = np.random.default_rng(0)
    arena, targets = Box.square(5 * math.sqrt(cameras)), Wander(10 * cameras)
    state = targets.start(arena, 0.28, rng)
    tracker.start(Prior(arena, state.ids, state.positions, 0.1), rng)
    frame_times = np.linspace(0.2, 3.0, 15)
    ends = rng.uniform(arena.low, arena.high, (cameras, 2))
    spent = 0.0
    for number in range(rounds):
        starts, ends = ends, np.clip(ends + rng.normal(0, 2, ends.shape), arena.low, arena.high)
        frames = []
        for offset in frame_times:
            state = targets.advance(3.0 * number + offset, ())
            looks = []
            for centre in starts + offset / 3 * (ends - starts):
                box = Box.square(3.0, centre)
                seen = box.contains(state.positions)
                noise = np.tile(0.01**2 * np.eye(2), (seen.sum(), 1, 1))
                measured = rng.normal(state.positions[seen], 0.01)
                looks.append(Detections(state.time, measured, noise, state.ids[seen], box))
            frames.append((state.time, looks))
        began = time.process_time()
        tracker.forecast(frame_times)
        for now, looks in frames:
            tracker.update(now, looks)
            tracker.estimates()
        spent += time.process_time() - began
    return spent / (rounds * len(frame_times))


def speed() -> Rows:
    """CPU time of a frame [ms], with ten targets for each camera."""
    yield "Tracker", "4 cameras", "16 cameras", "64 cameras", "64 over 4"
    for name in _TRACKERS:
        tracker = build_mission(compose([f"tracker={name}"])).tracker
        costs = [_frame_cost(tracker, cameras) for cameras in (4, 16, 64)]
        yield f"`{name}`", *(f"{1e3 * cost:.1f}" for cost in costs), f"{costs[2] / costs[0]:.1f} x"


if __name__ == "__main__":
    run_sections(patrol, search, crowd, sparse, detector, count, images, memory, speed)
