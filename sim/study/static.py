"""The paper's first experiment: one plan for targets that stand at known places."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Annotated, Any, Literal

import planning
from sim.errors import InputError
from sim.seeds import stream
from sim.settings import check_fits_team
from sim.typed import Between, convert, instantiate, run_check

Region = Literal["paper", "authors"]
STATIC_METRICS = ("covered", "covered_unattacked")
STATIC_KEYS = (  # of the run's configuration; a static study reads no other
    *("seed", "alpha", "team.size", "targets.count", "arena.size", "leg.length"),
    *("camera.footprint", "planner", "attack", "trajectories"),
)
_Count = Annotated[int, Between(0, 100_000)]
_Length = Annotated[float, Between(0.01, 1e6)]


@dataclass(frozen=True)
class Setup:
    """All that decides a plan, but for the seed and the number of targets."""

    robots: int
    alpha: int
    side: float  # of the arena [m]
    footprint: float  # [m]
    region: Region
    trajectories: Mapping[str, Any]
    planner: Mapping[str, Any]


def static_panel(
    config: Mapping[str, Any], counts: Sequence[object], region: Region
) -> dict[str, Any]:
    """What `run_trials` needs for one panel, checked and taken from a run's configuration."""
    setup = Setup(
        convert(config["team"]["size"], Annotated[int, Between(1, 10_000)], "team.size"),
        convert(config["alpha"], _Count, "alpha"),
        convert(config["arena"]["size"], _Length, "arena.size"),
        convert(config["camera"]["footprint"], _Length, "camera.footprint"),
        region,
        config["trajectories"],
        config["planner"],
    )
    attack = dict(config.get("attack") or {"_target_": "planning.attackers.NoAttack"})
    budget = convert(attack.pop("budget", setup.alpha), _Count, "attack.budget")
    check_fits_team("alpha", setup.alpha, setup.robots)
    check_fits_team("attack.budget", budget, setup.robots)
    if not isinstance(instantiate(attack, "attack"), planning.Attacker):
        names = ", ".join(planning.ATTACKERS)
        raise InputError(f"attack needs a mission: in a static study choose from {names}.")
    moves = instantiate(setup.trajectories, "trajectories")
    planner = instantiate(setup.planner, "planner")
    if not isinstance(planner, planning.Planner):
        raise InputError("planner._target_ has no method plan(): see docs/extending.md.")
    run_check(planner, "planner", [moves.count] * setup.robots, setup.alpha)
    checked = [convert(count, _Count, "targets.count") for count in counts]
    return {"setup": asdict(setup), "attack": attack, "budget": budget, "counts": checked}


def run_trials(panels: Sequence[Mapping[str, Any]], seed: int) -> list[dict[str, float]]:
    """One measurement for each count of each panel. Panels that differ in attack share plans."""
    plans: dict[tuple[str, int], tuple[planning.Problem, planning.Plan]] = {}
    measurements = []
    for panel in panels:
        setup, attacker = Setup(**panel["setup"]), instantiate(panel["attack"], "attack")
        for count in panel["counts"]:
            key = (repr(setup), count)
            if key not in plans:
                problem = draw_problem(setup, count, seed)
                planner = instantiate(setup.planner, "planner")
                plans[key] = problem, planner.plan(problem, stream(seed, f"planner {count}"))
            problem, plan = plans[key]
            whole = planning.attack(problem, plan.trajectories, "none")
            rng = stream(seed, f"attack {count}")
            hit = attacker.attack(problem.with_alpha(panel["budget"]), plan.trajectories, rng)
            measurements.append(
                {
                    "covered": planning.Attack.on(problem, plan.trajectories, hit.robots).value,
                    "covered_unattacked": whole.value,
                    "attack_exact": float(hit.exact),
                }
            )
    return measurements


def draw_problem(setup: Setup, count: int, seed: int) -> planning.Problem:
    """Robots and `count` targets, uniformly at random. There is no fence."""
    rng = stream(seed, f"scene {count}")
    robots = rng.uniform(-setup.side / 2, setup.side / 2, (setup.robots, 2))
    targets = rng.uniform(-setup.side / 2, setup.side / 2, (count, 2))
    moves: planning.Moves = instantiate(setup.trajectories, "trajectories")
    if setup.region == "authors":
        moves = replace(moves, length=setup.side, lengths=())
    candidates = moves.offer(robots, rng=rng)
    p = planning.cover_points(candidates, targets, setup.footprint, behind=setup.region == "paper")
    objective = planning.ExpectedDetections(p)
    return planning.Problem(objective, candidates.owners, setup.alpha, positions=robots)
