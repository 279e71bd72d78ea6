"""From beliefs to a plan for the drones that still fly. Nothing here sees the truth."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

import planning
from perception.arrays import BoolArray, FloatArray
from perception.box import Box
from perception.defence import Verdict
from perception.tracker import Forecast
from sim.errors import InputError, RunError
from sim.mission.airspace import keep_apart, obstacles
from sim.mission.checking import with_checks
from sim.mission.mission import Mission
from sim.mission.problems import RoundInputs, RoundProblem, pose_round
from sim.mission.records import LOST
from sim.mission.situation import Situation
from sim.vehicles.fleet import FlightState

Choices = Sequence[str | None] | str  # for each drone; or as a cell of rounds.csv has them

_NO_CANDIDATES = planning.Candidates(np.zeros(0, np.intp), (), np.zeros((0, 2)), np.zeros((0, 2)))


@dataclass(frozen=True)
class Assessment:
    """The round before anybody has chosen."""

    situation: Situation
    posed: RoundProblem | None  # None once no drone flies
    assured: float  # targets that the fixed cameras are expected to see
    check_cost: float = 0.0  # share of the plan's value that may go on checking cameras


@dataclass(frozen=True)
class Decision:
    drones: tuple[int, ...]  # robot i of the problems is drones[i]
    alpha: int  # failures still guarded against
    ends: FloatArray  # (team, 3) of the legs [m]
    choices: tuple[str, ...]  # (team,)
    assured: float  # targets that the fixed cameras are expected to see
    posed: RoundProblem | None  # None once no drone flies
    plan: planning.Plan | None
    held_back: tuple[int, ...] = ()  # cameras that the plan does not count on
    repaired: int = 0  # drones whose choice was changed to keep the separation


def assess(
    mission: Mission,
    flight: FlightState,
    attacked: Sequence[tuple[int, ...]],
    verdict: Verdict,
    rng: np.random.Generator,
) -> Assessment:
    """Beliefs, candidates, objective. Drones lost or held back count among the `alpha` failures."""
    settings, stations = mission.settings, mission.fleet.stations()
    drones = np.flatnonzero(flight.available)
    held_back = tuple(r for r, drone in enumerate(drones.tolist()) if drone in verdict.held_back)
    alpha = max(settings.alpha - (len(stations) - len(drones)) - len(held_back), 0)
    tracker = mission.defence.tracker
    coming = tracker.forecast(settings.frame_times)

    def forecast(horizons: FloatArray) -> Forecast:
        same = np.array_equal(horizons, settings.frame_times)
        return coming if same else tracker.forecast(horizons)

    masts = enumerate(settings.camera.fixed_footprints, len(stations))
    fixed, posed = [box for camera, box in masts if camera not in verdict.held_back], None
    assured = float(coming.weights[enters(coming.paths, fixed)].sum())
    if len(drones):
        inputs = RoundInputs(
            stations=stations[drones, :2],
            arena=mission.arena,
            moves=mission.moves,
            footprint=settings.camera.footprint,
            duration=settings.leg.duration,
            frame_times=settings.frame_times,
            alpha=alpha,
            forecast=partial(_beyond, fixed, forecast) if fixed else forecast,
            held_back=held_back,
            risk=mission.failure.risk(mission.arena),
            rounds_left=mission.rounds - len(attacked) - 1,
            airspace=mission.airspace,
            obstacles=obstacles(flight, stations) if len(drones) < len(stations) else (),
        )
        posed = pose_round(inputs, mission.objective, rng)
    situation = Situation(
        round=len(attacked) + 1,
        rounds=mission.rounds,
        time=flight.time,
        arena=mission.arena,
        footprint=settings.camera.footprint,
        frame_times=settings.frame_times,
        alpha=alpha,
        stations=stations,
        positions=flight.positions.copy(),
        velocities=flight.velocities.copy(),
        available=flight.available.copy(),
        attacked=tuple(attacked),
        estimates=tracker.estimates(),
        forecast=coming,
        candidates=_NO_CANDIDATES if posed is None else posed.candidates,
        verdict=verdict,
    )
    if posed is not None:
        posed.problem.situation = situation
    return Assessment(situation, posed, assured, mission.defence.check_cost)


def decide(
    planner: planning.Planner,
    assessment: Assessment,
    choices: Choices | None,
    rng: np.random.Generator,
) -> Decision:
    """The planner's plan, but for the drones that `choices` names a trajectory for.

    The planner is asked in any case, so that a run's own choices repeat it to the last digit.
    A plan that breaks the separation is repaired, the given choices giving way last.
    """
    situation, posed = assessment.situation, assessment.posed
    given = {} if choices is None else _named(choices, situation)
    drones, plan, repaired = situation.drones, None, 0
    ends, names = situation.stations.copy(), [LOST] * len(situation.stations)
    if posed is not None:
        plan = planner.plan(posed.problem, rng)
        planned = _checked(plan, posed.problem)
        allowed, mended = keep_apart(posed.problem, planned)
        checked = with_checks(allowed, posed, situation, assessment.check_cost)
        if checked != planned:
            plan = replace(plan, trajectories=tuple(checked), optimal=False)
        chosen = [given.get(drone, own) for drone, own in zip(drones, checked, strict=True)]
        named = [robot for robot, drone in enumerate(drones) if drone in given]
        chosen, changed = keep_apart(posed.problem, chosen, named)
        repaired = len(mended.difference(named) | changed)
        if chosen != checked:
            plan = planning.Plan(chosen)
        ends[drones, :2] = posed.candidates.ends[chosen]
        for drone, trajectory in zip(drones, chosen, strict=True):
            names[drone] = posed.candidates.names[trajectory]
    assured, held_back = assessment.assured, situation.verdict.held_back
    return Decision(
        drones, situation.alpha, ends, tuple(names), assured, posed, plan, held_back, repaired
    )


def enters(paths: FloatArray, boxes: list[Box]) -> BoolArray:
    """Which paths, (n, times, 2), are ever inside one of the boxes."""
    inside = np.zeros(len(paths), dtype=bool)
    for box in boxes:
        inside |= box.contains(paths).any(axis=1)
    return inside


def _beyond(
    fixed: list[Box], forecast: Callable[[FloatArray], Forecast], horizons: FloatArray
) -> Forecast:
    """A drone gains nothing from a target that a fixed camera sees anyway."""
    whole = forecast(horizons)
    covered = enters(whole.paths, fixed)[:, None, None]
    return replace(whole, paths=np.where(covered, np.nan, whole.paths))


def _named(choices: Choices, situation: Situation) -> dict[int, int]:
    """The trajectory of each drone that flies and has a choice."""
    names, options = choices.split() if isinstance(choices, str) else choices, situation.options
    if len(names) != len(options):
        raise InputError(
            f"choices has {len(names)} entries: give one for each of {len(options)} drones."
        )
    given = {}
    for drone, (name, own) in enumerate(zip(names, options, strict=True)):
        if own and name is not None:
            if not isinstance(name, str) or name not in own:
                raise InputError(
                    f"choices[{drone}]={name!r} is not on offer to drone {drone} in round "
                    f"{situation.round}: choose from {', '.join(own)}."
                )
            given[drone] = own[name]
    return given


def _checked(plan: object, problem: planning.Problem) -> list[int]:
    if not isinstance(plan, planning.Plan):
        raise RunError(f"planner returned a {type(plan).__name__}: return a planning.Plan.")
    try:
        return [int(trajectory) for trajectory in problem.checked_plan(plan.trajectories)]
    except ValueError as error:
        raise RunError(f"planner returned a plan that cannot be flown: {error}") from error
