"""Lying cameras and the trust defence: python -m benchmarks.threats [section]."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from benchmarks.tables import Rows, run_sections
from perception import Detections, Frame
from perception.markers import MarkerDetector
from sim.mission.records import FrameRecord, Observer
from sim.simulation import Simulation

_SEEDS = range(10)
_FAST = ("vehicle=kinematic", "sensing=geometric")
_ONE_OF_FOUR, _TWO_OF_EIGHT = ("alpha=1",), ("team.size=8", "alpha=2")
_LOOKALIKE = ("detector=blobs", "tracker=phd")
_KINDS = ("shift", "drift", "position", "phantom", "flood", "hide", "swap", "replay", "greedy")
_TWO_ROUNDS = 6.0  # [s]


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


def speed() -> Rows:
    """Processor time of a round when nobody lies, over seeds 0 to 2, taken in turns."""
    yield "Mode", "None [ms]", "Trust [ms]", "Ratio"
    for name, mode in (("Images and physics", ()), ("Fast mode", _FAST)):
        case = (*mode, *_ONE_OF_FOUR, "rounds=20")
        _fly(*case, "rounds=1", seeds=[0])  # loads what is imported late
        turns = [
            [_fly(*case, f"defence={d}", seeds=[seed])["seconds"] for d in ("none", "trust")]
            for seed in range(3)
        ]
        bare, run = 1e3 * np.mean(turns, axis=0) / 20
        yield name, f"{bare:.1f}", f"{run:.1f}", f"{run / bare:.2f}"


if __name__ == "__main__":
    run_sections(four, eight, four_lookalike, eight_lookalike, honest, images, speed)
