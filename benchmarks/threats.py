"""Lying cameras and the trust defence: python -m benchmarks.threats [section]."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.tables import Rows, run_sections
from perception import Box, Detections, Frame
from perception.blobs import BlobDetector
from perception.markers import MarkerDetector
from perception.polygon import Region
from sim.mission.records import FrameRecord, Observer, RoundRecord
from sim.simulation import Simulation

_SEEDS = range(10)
_FAST = ("vehicle=kinematic", "sensing=geometric")
_ONE_OF_FOUR, _TWO_OF_EIGHT = ("alpha=1",), ("team.size=8", "alpha=2")
_LOOKALIKE = ("detector=blobs", "tracker=phd")
_KINDS = ("shift", "drift", "position", "phantom", "flood", "hide", "swap", "replay", "greedy")
_TWO_ROUNDS = 6.0  # [s]
_ALTITUDE, _ALTITUDE_STEP = 3.0, 0.75  # of the default team, which tell a frame's camera [m]
_TURN = math.radians(20)


class _Catches(Observer):
    """A liar is checkable once its footprint holds a target that an honest camera detects."""

    def __init__(self) -> None:
        self.runs: list[tuple[dict[int, float], dict[int, float]]] = []  # checkable, caught [s]

    def on_start(self, *_: object) -> None:
        self.runs.append(({}, {}))

    def on_frame(self, record: FrameRecord) -> None:
        (checkable, caught), now, lies = self.runs[-1], record.flight.time, record.lies
        for liar in lies.keys() - caught.keys():
            ground = record.shots[liar].honest.searched
            honest = (shot.detections for c, shot in record.shots.items() if c not in lies)
            if liar in record.verdict.distrusted:
                caught[liar] = now
                checkable.setdefault(liar, now)
            elif any(ground.contains(look.positions).any() for look in honest):
                checkable.setdefault(liar, now)

    def in_time(self) -> str:
        delays = [caught.get(c, math.inf) - at[c] for at, caught in self.runs for c in at]
        return f"{sum(delay <= _TWO_ROUNDS for delay in delays)} of {len(delays)}"


class _Distrusted(Observer):
    def __init__(self) -> None:
        self.runs: list[list[tuple[int, int]]] = []  # round and camera

    def on_start(self, *_: object) -> None:
        self.runs.append([])

    def on_round(self, record: RoundRecord) -> None:
        self.runs[-1] += [(record.round, camera) for camera in record.distrusted]


def _fly(
    *overrides: str, seeds: Iterable[int] = _SEEDS, observers: Sequence[Observer] = ()
) -> dict[str, float]:
    """Means of `tracked` and `gospa`, and sums of the rest, over the seeds."""
    rounds, figures, delays, seconds = [], [], 0.0, 0.0
    with Simulation("planner=refined", *overrides, observers=observers) as simulation:
        for seed in seeds:
            simulation.reset(seed)
            started = time.process_time()
            while not simulation.done:
                rounds.append(simulation.step())
            seconds += time.process_time() - started
            figures.append(simulation.scorer.defence.summary())
            delays += (figures[-1]["seconds_to_catch"] or 0.0) * figures[-1]["caught"]
    return {
        "tracked": float(np.mean([record.tracked for record in rounds])),
        "gospa": float(np.mean([record.gospa for record in rounds])),
        "camera_rounds": sum(len(record.choices) for record in rounds),
        "delays": delays,
        "seconds": seconds,
    } | {key: sum(f[key] for f in figures) for key in ("lies", "caught", "false_accusations")}


def _against(run: dict[str, float], dark: dict[str, float]) -> list[str]:
    return [f"{run[key]:.2f} ({run[key] / dark[key]:.2f})" for key in ("tracked", "gospa")]


def _kinds(*overrides: str) -> Rows:
    spoof = (*_FAST, *overrides, "rounds=15", "+attack=spoof")
    yield (
        *("Kind", "`tracked`, none", "`gospa`, none", "`tracked`, trust", "`gospa`, trust"),
        *("Caught", "After [s]", "In time", "False"),
    )
    dark = _fly(*spoof, "attack.kind=dark")
    yield "`dark`", f"{dark['tracked']:.2f}", f"{dark['gospa']:.2f}", *[""] * 6
    for kind in _KINDS:
        if kind == "swap" and _LOOKALIKE[0] in overrides:
            continue
        catches, bare = _Catches(), _fly(*spoof, f"attack.kind={kind}")
        run = _fly(*spoof, f"attack.kind={kind}", "defence=trust", observers=[catches])
        yield (
            *(f"`{kind}`", *_against(bare, dark), *_against(run, dark)),
            f"{run['caught']} of {run['lies']}",
            f"{run['delays'] / run['caught']:.1f}" if run["caught"] else "",
            *(catches.in_time(), run["false_accusations"]),
        )


def four() -> Rows:
    """One liar of four, with labelled targets. In brackets, the ratio to `dark`."""
    return _kinds(*_ONE_OF_FOUR)


def eight() -> Rows:
    """Two colluding liars of eight, with labelled targets."""
    return _kinds(*_TWO_OF_EIGHT)


def four_lookalike() -> Rows:
    """One liar of four, with look-alike targets."""
    return _kinds(*_ONE_OF_FOUR, *_LOOKALIKE)


def eight_lookalike() -> Rows:
    """Two colluding liars of eight, with look-alike targets."""
    return _kinds(*_TWO_OF_EIGHT, *_LOOKALIKE)


def honest() -> Rows:
    """Nobody lies, for 30 rounds."""
    yield "Case", "`tracked`, none", "`tracked`, trust", "Change", "Camera-rounds distrusted"
    smoke = "+attack=occlusion"
    rough = (smoke, "gps.sigma=0.1", "vehicle=bullet", "wind.steady=[1,0]", "wind.gust=0.5")
    for name, case in {
        "4 drones": _ONE_OF_FOUR,
        "4, clutter 0.05": (*_ONE_OF_FOUR, "sensing.clutter=0.05"),
        "4, clutter 0.2": (*_ONE_OF_FOUR, "sensing.clutter=0.2"),
        "4, smoke": (*_ONE_OF_FOUR, smoke),
        "4, smoke, GPS error, wind": (*_ONE_OF_FOUR, *rough),
        "4, the same, look-alikes": (*_ONE_OF_FOUR, *rough, *_LOOKALIKE),
        "8 drones": _TWO_OF_EIGHT,
        "8, smoke, GPS error, wind": (*_TWO_OF_EIGHT, *rough),
    }.items():
        bare, run = (_fly(*_FAST, *case, "rounds=30", f"defence={d}") for d in ("none", "trust"))
        wrong, total = run["false_accusations"], run["camera_rounds"]
        yield (
            *(name, f"{bare['tracked']:.2f}", f"{run['tracked']:.2f}"),
            f"{run['tracked'] / bare['tracked'] - 1:+.1%}",
            f"{wrong} of {total} ({wrong / total:.2%})",
        )


class Tampered(MarkerDetector):
    """Falsifies the lowest camera from the start, in ways that `+attack=spoof` does not."""

    def __init__(self, lie: str, **options: float) -> None:
        super().__init__(**options)
        self._lie = lie
        self._first: Detections | None = None

    def detect(self, frame: Frame) -> Detections:
        look, (*centre, height) = super().detect(frame), frame.camera.position
        if height > 3.4:
            return look
        self._first, offsets = self._first or look, look.positions - centre
        return {
            "mirror": replace(look, positions=centre + offsets * (1, -1)),
            "shrink": replace(look, positions=centre + offsets / 2),
            "freeze": replace(self._first, time=look.time),
            "vague": replace(
                look, positions=look.positions + 1, covariances=1e5 * look.covariances
            ),
            "overclaim": replace(look, searched=look.searched.grown(5)),
        }[self._lie]


def images() -> Rows:
    """Rendered images and physics, seeds 0 to 2: other lies, told by a user's detector."""
    yield "Lie", "`tracked`, trust", "`gospa`, trust", "Camera-rounds distrusted"
    common, seeds = (*_ONE_OF_FOUR, "rounds=12"), range(3)
    dark = ("+attack=spoof", "attack.kind=dark", "attack.cameras=[0]", "attack.first_round=1")
    base = _fly(*common, *dark, seeds=seeds)
    yield "dark, no defence", f"{base['tracked']:.2f}", f"{base['gospa']:.2f}", ""
    for lie in ("mirror", "shrink", "freeze", "vague", "overclaim"):
        detector = "detector._target_=benchmarks.threats.Tampered", f"+detector.lie={lie}"
        run = _fly(*common, *detector, "defence=trust", seeds=seeds)
        yield lie, *_against(run, base), f"{run['false_accusations']} of {run['camera_rounds']}"


class Wrapping:
    """Wraps a detector, and falsifies the lowest `liars` cameras from round 3 on."""

    def __init__(self, lie: str, liars: int, **options: Any) -> None:
        self._detector = (BlobDetector if "colour" in options else MarkerDetector)(**options)
        self.gives_labels = self._detector.gives_labels
        self._lie, self._liars = lie, liars
        self._grounds: dict[int, Region] = {}  # that each honest camera last searched

    def detect(self, frame: Frame) -> Detections:
        look, (*centre, height) = self._detector.detect(frame), frame.camera.position
        camera = round((height - _ALTITUDE) / _ALTITUDE_STEP)
        if camera >= self._liars:
            self._grounds[camera] = look.searched
        if camera >= self._liars or frame.time < _TWO_ROUNDS + 1e-6:
            return look
        if self._lie == "turn":
            cos, sin = math.cos(_TURN), math.sin(_TURN)
            turned = (look.positions - centre) @ np.array([[cos, sin], [-sin, cos]])
            return replace(look, positions=centre + turned)
        if self._lie == "everywhere":
            return replace(look, searched=Box.square(1e3))
        shown = np.zeros(len(look.positions), dtype=bool)
        for ground in self._grounds.values():
            shown |= ground.grown(0.3).contains(look.positions)
        labels = None if look.labels is None else look.labels[shown]
        return Detections(
            look.time, look.positions[shown], look.covariances[shown], labels, look.searched
        )


def _wrapped(liars: int, *overrides: str, seeds: Iterable[int] = _SEEDS) -> Rows:
    yield "Lie", "`tracked`, trust", "`gospa`, trust", "Caught", "By round 4", "False"
    common = ("vehicle=kinematic", *overrides, "rounds=12")
    dark = ("+attack=spoof", "attack.kind=dark", f"attack.cameras={list(range(liars))}")
    base = _fly(*common, *dark, seeds=seeds)
    yield "dark, no defence", f"{base['tracked']:.2f}", f"{base['gospa']:.2f}", "", "", ""
    for lie in ("turn", "everywhere", "unwatched"):
        detector = "detector._target_=benchmarks.threats.Wrapping", f"+detector.lie={lie}"
        seen = _Distrusted()
        options = *common, *detector, f"+detector.liars={liars}", "defence=trust"
        run = _fly(*options, seeds=seeds, observers=[seen])
        firsts = [
            min((number for number, camera in pairs if camera == liar), default=math.inf)
            for pairs in seen.runs
            for liar in range(liars)
        ]
        yield (
            *(lie, *_against(run, base)),
            f"{sum(map(math.isfinite, firsts))} of {len(firsts)}",
            sum(first <= 4 for first in firsts),
            sum(camera >= liars for pairs in seen.runs for _, camera in pairs),
        )


def wrapped_four() -> Rows:
    """Rendered images: one liar of four, through a detector that wraps the real one."""
    return _wrapped(1, *_ONE_OF_FOUR)


def wrapped_eight() -> Rows:
    """The same for two liars of eight."""
    return _wrapped(2, *_TWO_OF_EIGHT)


def wrapped_lookalike() -> Rows:
    """The same for two liars of eight and look-alike targets, over seeds 0 to 2."""
    return _wrapped(2, *_TWO_OF_EIGHT, *_LOOKALIKE, seeds=range(3))


def speed() -> Rows:
    """Processor time of a round when nobody lies, over seeds 0 to 2, taken in turns."""
    yield "Mode", "None [ms]", "Trust [ms]", "Ratio"
    for name, mode, repeats in (("Images and physics", (), 2), ("Fast mode", _FAST, 10)):
        case = (*mode, *_ONE_OF_FOUR, "rounds=20")
        _fly(*case, "rounds=1", seeds=[0])  # loads what is imported late
        turns = [
            [_fly(*case, f"defence={d}", seeds=[seed])["seconds"] for d in ("none", "trust")]
            for seed in [0, 1, 2] * repeats
        ]
        bare, run = 1e3 * np.mean(turns, axis=0) / 20
        yield name, f"{bare:.1f}", f"{run:.1f}", f"{run / bare:.2f}"


if __name__ == "__main__":
    run_sections(
        *(four, eight, four_lookalike, eight_lookalike, honest, images),
        *(wrapped_four, wrapped_eight, wrapped_lookalike, speed),
    )
