"""Where resilience pays, and what keeping apart costs."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np
from scipy.spatial.distance import pdist

import planning
from benchmarks.runs import run_seeds
from benchmarks.tables import Rows, run_sections
from planning.deadline import NEVER
from planning.planners.optimal import prove
from planning.planners.refined import STEPS, first_plans, search
from planning.search.bounds import lone_ceiling
from planning.search.master import generate_constraints
from planning.search.tree import branch_and_bound
from sim.report.statistics import estimate

SEEDS = range(10)
APART = ("team.separation=1", "team.altitude_step=0")
_MEASURES = ("tracked", "held", "unseen_seconds")


def herds() -> Rows:
    """`+scenario=herds +attack=worst_case`, with physics and images: 10 seeds of 50 rounds."""
    yield "Planner", "Tracked", "Held", "Unseen [s]", "Tracked / `greedy`", "Tracked / `pattern`"
    means = {
        planner: _means("+scenario=herds", f"planner={planner}")
        for planner in ("refined", "resilient", "greedy", "pattern")
    }
    for planner, own in means.items():
        ratios = (own[0].mean() / means[other][0].mean() for other in ("greedy", "pattern"))
        yield f"`{planner}`", *map(_interval, own), *(f"{ratio:.2f}" for ratio in ratios)


def cost() -> Rows:
    """Targets that `refined` tracks with and without 1 m of separation, in the fast mode: 10 seeds
    of 50 rounds under the worst case."""
    yield "Targets", "Free", "1 m apart", "Change"
    for targets in "wander", "herds":
        common = "vehicle=kinematic", "sensing=geometric", "planner=refined", f"targets={targets}"
        free, apart = _means(*common)[0], _means(*common, *APART)[0]
        change = f"{apart.mean() / free.mean() - 1:+.1%}"
        yield f"`{targets}`", _interval(free), _interval(apart), change


def flown() -> Rows:
    """Every planner at one altitude and 1 m apart, over herds, in physics: 5 rounds each. Those
    that search have 0.5 s a round, and `brute_force` flies only the smallest team."""
    yield "Drones", "Arena [m]", "Least distance [m]", "Legs that move: mean", "least", "Repaired"
    for size, side in (4, 10), (8, 10), (16, 10), (32, 20), (64, 20), (64, 10):
        least, moving, repaired = np.inf, {}, 0.0
        for planner in planning.PLANNERS:
            if planner == "brute_force" and size > 4:
                continue
            overrides = [f"team.size={size}", f"arena.size={side}", f"alpha={max(size // 4, 2)}"]
            overrides += ["planner.time_limit=0.5"] * (
                planner in ("refined", "optimal", "lookahead")
            )
            overrides += ["+scenario=herds", "+attack=worst_case", "sensing=geometric", "rounds=5"]
            (run,) = run_seeds([*overrides, *APART, f"planner={planner}"], [0])
            least = min(least, run.summary["flight"]["min_horizontal_separation_m"])
            choices = " ".join(row["choices"] for row in run.rounds).split()
            moving[planner] = 1 - choices.count("hover") / len(choices)
            repaired += sum(row["repaired"] for row in run.rounds)
        shares = np.mean(list(moving.values())), min(moving.values())
        yield size, side, f"{least:.3f}", *(f"{share:.0%}" for share in shares), int(repaired)


def small() -> Rows:
    """40 instances of 4 to 6 robots, 1 m apart in a 7 m square, against trying every plan whose
    legs keep the distance at 101 instants."""
    yield "Planner", "Share of optimum", "Optimal on"
    values: dict[str, list[float]] = {}
    optima = []
    for seed in range(40):
        legs, problem = _small_problem(np.random.default_rng(seed), 4 + seed % 3)
        optima.append(_optimum(legs, problem))
        names = "brute_force", "optimal", "refined", "resilient", "greedy"
        plans = {f"`{name}`": planning.solve(problem, name) for name in names}
        rng = np.random.default_rng(0)
        starts = (first_plans(problem, rng, NEVER) for _ in itertools.count())
        plans["`refined`'s search alone"] = search(problem, next(starts), [STEPS], rng, NEVER)
        proofs = {
            "branch and bound": branch_and_bound,
            "constraint generation": generate_constraints,
        }
        for name, proof in proofs.items():
            plan = prove(problem, next(starts), lone_ceiling(problem), proof, NEVER)
            plans[f"`optimal`'s {name} alone"] = plan
        for name, plan in plans.items():
            values.setdefault(name, []).append(planning.attack(problem, plan.trajectories).value)
    for name, own in values.items():
        yield name, f"{sum(own) / sum(optima):.1%}", np.count_nonzero(np.equal(own, optima))


def _small_problem(
    rng: np.random.Generator, robots: int
) -> tuple[planning.Candidates, planning.Problem]:
    while pdist(places := rng.uniform(0, 7, (robots, 2))).min() < 1:
        pass
    legs = planning.Airspace(1.0).restrict(planning.Moves().offer(places, ((0, 0), (7, 7))))
    seen = planning.cover_points(legs, rng.normal(3.5, 2, (40, 2)), footprint=3.0)
    objective = planning.ExpectedDetections(seen)
    return legs, planning.Problem(objective, legs.owners, robots // 2, conflicts=legs.conflicts)


def _optimum(legs: planning.Candidates, problem: planning.Problem) -> float:
    """Uses neither the problem's conflicts nor its objective's sums."""
    paths = legs.starts + np.linspace(0, 1, 101)[:, None, None] * (legs.ends - legs.starts)
    near = np.linalg.norm(paths[:, :, None] - paths[:, None], axis=3).min(axis=0) < 1
    seen, best = problem.objective.p.toarray() > 0, 0
    for plan in itertools.product(*problem.options):
        if not any(near[pair] for pair in itertools.combinations(plan, 2)):
            kept = list(itertools.combinations(plan, len(plan) - problem.alpha))
            best = max(best, seen[kept, :].any(axis=1).sum(axis=1).min())
    return best


def _means(*overrides: str) -> np.ndarray:
    """(measures, seeds)"""
    runs = run_seeds(["+attack=worst_case", *overrides], SEEDS)
    return np.array([[run.summary["mean"][name] for run in runs] for name in _MEASURES])


def _interval(values: Sequence[float]) -> str:
    return estimate(dict(enumerate(values))).text()


if __name__ == "__main__":
    run_sections(herds, cost, flown, small)
