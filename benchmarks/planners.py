"""How good, how provable and how fast the planners are: `python -m benchmarks.planners`."""

from __future__ import annotations

import itertools
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

import numpy as np
from scipy import stats

import planning
from benchmarks.memory import with_peak_memory
from benchmarks.planners_instances import plain_algorithm_1, scatter
from benchmarks.runs import run_seeds
from benchmarks.tables import Rows, run_sections
from planning.deadline import NEVER
from planning.planners.optimal import Proof, prove
from planning.planners.refined import STEPS, first_plans, search
from planning.search.bounds import lone_ceiling
from planning.search.master import generate_constraints
from planning.search.tree import branch_and_bound

T = TypeVar("T")
INSTANCES = range(5)
SEEDS = range(10)


def static() -> Rows:
    """6 robots, 30 to 60 targets, 30 trials each. `refined` and `optimal` enumerate a team this
    small, so the methods that they use on larger teams also run alone, on fewer trials."""
    planners: dict[str, tuple[int, Callable[[planning.Problem], planning.Plan]]] = {
        **{
            f"`{name}`": (30, partial(planning.solve, planner=name))
            for name in ("brute_force", "optimal", "refined", "resilient", "greedy")
        },
        "`ordered_greedy`": (30, partial(planning.solve, planner="ordered_greedy")),
        "`ordered_greedy`, local search": (
            30,
            partial(planning.solve, planner="ordered_greedy", local_search=True),
        ),
        "`refined`'s search alone": (6, _search_alone),
        "`optimal`'s branch and bound alone": (6, partial(_proof_alone, branch_and_bound)),
        "`optimal`'s constraint generation alone": (1, partial(_proof_alone, generate_constraints)),
    }
    yield (
        "alpha",
        "Planner",
        "Instances",
        "Targets",
        "Share of optimum",
        "Optimal on",
        "Theorem 1 on",
    )
    for alpha in (3, 4):
        results = defaultdict(list)
        for targets, trial in itertools.product(range(30, 61), range(30)):
            problem = scatter(6, targets, alpha, trial)
            values = {
                name: _worst(problem, solve(problem))
                for name, (trials, solve) in planners.items()
                if trial < trials
            }
            optimum, ratio = values["`brute_force`"], planning.guarantee(problem).ratio
            for name, value in values.items():
                results[name].append((value, optimum, ratio * optimum))
        for name, rows in results.items():
            value, optimum, floor = np.array(rows).T
            mean, share = f"{value.mean():.2f}", f"{value.sum() / optimum.sum():.2%}"
            yield alpha, name, len(rows), mean, share, sum(value == optimum), sum(value >= floor)


def large() -> Rows:
    """100 robots and 1,000 targets: targets left, on 5 instances. `refined` has time_limit=20."""
    yield (
        *("alpha", "`resilient`", "`greedy`", "`ordered_greedy`", "`refined`"),
        *("`refined` / `resilient` (least)", "Bound / `refined` (most)", "Longest [s]"),
    )
    for alpha in (25, 50):
        rows = []
        for seed in INSTANCES:
            problem = scatter(100, 1000, alpha, seed)
            names = "resilient", "greedy", "ordered_greedy"
            plans = [planning.solve(problem, name) for name in names]
            seconds, plan = _timed(problem, "refined", 20)
            rows.append([*(_worst(problem, p) for p in [*plans, plan]), plan.upper_bound, seconds])
        *values, bounds, times = np.array(rows).T
        gains, gaps = values[-1] / values[0], bounds / values[-1]
        yield (
            alpha,
            *(f"{value.mean():.1f}" for value in values),
            f"{gains.mean():.3f} ({gains.min():.3f})",
            f"{gaps.mean():.3f} ({gaps.max():.3f})",
            f"{times.max():.1f}",
        )


def proofs() -> Rows:
    """`optimal` on 16 robots, 160 targets and alpha 5, with time_limit=60."""
    yield "Instance", "`resilient`", "`refined`", "`optimal`", "Upper bound", "Proven", "Time [s]"
    for seed in INSTANCES:
        problem = scatter(16, 160, 5, seed)
        seconds, plan = _timed(problem, "optimal", 60)
        plans = planning.solve(problem), planning.solve(problem, "refined"), plan
        values = [*(_worst(problem, each) for each in plans), plan.upper_bound]
        yield seed, *(f"{value:g}" for value in values), _yes(plan.optimal), f"{seconds:.1f}"


def speed() -> Rows:
    """Algorithm 1, with a quarter of the robots lost: CPU time from the matrix to the plan."""
    small, big = (scatter(robots, 10 * robots, robots // 4, 0) for robots in (1000, 10_000))
    p = small.objective.p
    runs = [[_cpu(partial(_from_matrix, each))[0] for each in (small, big)] for _ in range(7)]
    ours, ours_big = np.median(runs, axis=0)
    plan = _from_matrix(small)
    yield "Robots", "Version", "Time [s]", "Against the first row", "Same plan", "Peak memory [MB]"
    yield "1,000", "`resilient`", f"{ours:.3f}", "1 x", "", ""
    for name, matrix in (("NumPy, dense", p.toarray()), ("SciPy, sparse", p)):
        seconds, plain = _cpu(partial(plain_algorithm_1, matrix, small.owners, small.alpha))
        ratio = f"{seconds / ours:.0f} x"
        yield "1,000", f"non-lazy {name}", f"{seconds:.3f}", ratio, _yes(plain == plan), ""
    _, peak = with_peak_memory(_from_positions)
    yield "10,000", "`resilient`", f"{ours_big:.3f}", f"{ours_big / ours:.1f} x", "", f"{peak:.0f}"


def attacker() -> Rows:
    """`worst_case` on Algorithm 1's plan, with a quarter of the robots lost: CPU time."""
    yield (
        "Robots",
        "Targets' sigma [m]",
        "Value",
        "Lower bound",
        "Exact",
        "`greedy_loss`",
        "Time [s]",
    )
    for robots, sigma in ((16, 0), (100, 0), (100, 0.3), (1000, 0), (10_000, 0)):
        problem = scatter(robots, 10 * robots, robots // 4, 0, sigma)
        plan = planning.solve(problem).trajectories
        seconds, hit = _cpu(partial(planning.attack, problem, plan))
        rival = planning.attack(problem, plan, "greedy_loss").value
        values = f"{hit.value:.1f}", f"{hit.lower_bound:.1f}", _yes(hit.exact), f"{rival:.1f}"
        yield f"{robots:,}", sigma, *values, f"{seconds:.3f}"


def patrol() -> Rows:
    """The default patrol under `+attack=worst_case`: targets a round, over 10 seeds of 50 rounds.
    Differences are paired by seed, with 95% intervals."""
    yield "Planner", "Tracked", "Expected", "Tracked / `resilient`", "Tracked minus `refined`"
    first = ["resilient", "refined"]
    others = ["lookahead", "ordered_greedy", "distributed", "refined objective=information"]
    tracked = {}
    for name in first + others:
        runs = run_seeds(["+attack=worst_case", *f"planner={name}".split()], SEEDS)
        tracked[name] = np.array([run.summary["mean"]["tracked"] for run in runs])
        expected = np.mean([run.summary["mean"]["expected"] for run in runs])
        ratio = tracked[name].mean() / tracked["resilient"].mean()
        lead = "" if name in first else _interval(tracked[name] - tracked["refined"])
        yield f"`{name}`", f"{tracked[name].mean():.2f}", f"{expected:.2f}", f"{ratio:.3f}", lead


def _worst(problem: planning.Problem, plan: planning.Plan) -> float:
    hit = planning.attack(problem, plan.trajectories)
    if not hit.exact:
        raise RuntimeError("The attacker could not prove a plan's worst case.")
    return hit.value


def _search_alone(problem: planning.Problem) -> planning.Plan:
    rng = np.random.default_rng(0)
    return search(problem, first_plans(problem, rng, NEVER), [STEPS], rng, NEVER)


def _proof_alone(proof: Proof, problem: planning.Problem) -> planning.Plan:
    incumbent = first_plans(problem, np.random.default_rng(0), NEVER)
    return prove(problem, incumbent, lone_ceiling(problem), proof, NEVER)


def _timed(problem: planning.Problem, planner: str, limit: float) -> tuple[float, planning.Plan]:
    started = time.perf_counter()
    plan = planning.solve(problem, planner, time_limit=limit)
    return time.perf_counter() - started, plan


def _cpu(call: Callable[[], T]) -> tuple[float, T]:
    started = time.process_time()
    result = call()
    return time.process_time() - started, result


def _from_matrix(problem: planning.Problem) -> Sequence[int]:
    objective = planning.ExpectedDetections(problem.objective.p)
    return planning.solve(planning.Problem(objective, problem.owners, problem.alpha)).trajectories


def _from_positions() -> None:
    planning.solve(scatter(10_000, 100_000, 2500, 0))


def _interval(differences: np.ndarray) -> str:
    half = stats.t.ppf(0.975, len(differences) - 1) * stats.sem(differences)
    return f"{differences.mean():+.2f} ± {half:.2f}"


def _yes(holds: bool) -> str:
    return "yes" if holds else "no"


if __name__ == "__main__":
    run_sections(static, large, proofs, speed, attacker, patrol)
