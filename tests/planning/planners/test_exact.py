import numpy as np
import pytest

import planning
from benchmarks.planners_instances import scatter
from planning.deadline import NEVER, Deadline
from planning.planners import BruteForce
from planning.planners.optimal import prove
from planning.search.bounds import lone_ceiling
from planning.search.incumbent import Incumbent
from planning.search.master import generate_constraints
from planning.search.tree import branch_and_bound
from tests.support.problems import (
    KINDS,
    StepClock,
    optimum_by_enumeration,
    random_problem,
    worst_by_enumeration,
)


def assert_optimum(problem, plan, optimum):
    assert plan.optimal
    assert plan.upper_bound == pytest.approx(optimum, rel=1e-6, abs=0)
    assert worst_by_enumeration(problem, plan.trajectories) == pytest.approx(
        optimum, rel=1e-6, abs=0
    )


@pytest.mark.parametrize("kind", KINDS)
def test_small_problems_equal_enumeration(kind):
    for seed in range(12):
        problem = random_problem(kind, seed)
        optimum = optimum_by_enumeration(problem)
        for name in ("brute_force", "optimal", "refined"):
            assert_optimum(problem, planning.solve(problem, name), optimum)


@pytest.mark.parametrize(
    ("kind", "proof"),
    [
        *((kind, branch_and_bound) for kind in KINDS),
        ("counts", generate_constraints),
        ("weighted", generate_constraints),
    ],
)
def test_each_proof_reaches_the_optimum_from_a_random_plan(kind, proof):
    for seed in range(12):
        problem = random_problem(kind, seed, robots=6, alpha=seed % 6, most_options=4)
        start = np.array(planning.solve(problem, "random").trajectories)
        plan = prove(
            problem, Incumbent(problem, [start], NEVER), lone_ceiling(problem), proof, NEVER
        )
        assert_optimum(problem, plan, planning.solve(problem, "brute_force").upper_bound)


@pytest.mark.parametrize("proof", [branch_and_bound, generate_constraints])
def test_a_proof_that_is_cut_short_claims_nothing_false(monkeypatch, proof):
    problem = scatter(7, 50, 3, seed=0)
    optimum, proven = planning.solve(problem, "brute_force").upper_bound, set()
    start = np.array(planning.solve(problem, "random").trajectories)
    StepClock(monkeypatch, tick=1)
    for readings in (2, 3, 5, 9, 14, 20, 30, 50, 10**6):
        plan = prove(
            problem, Incumbent(problem, [start], NEVER), 50, proof, Deadline.after(readings)
        )
        assert plan.upper_bound >= optimum
        assert not plan.optimal or worst_by_enumeration(problem, plan.trajectories) == optimum
        proven.add(plan.optimal)
    assert proven == {False, True}


def test_optimal_equals_brute_force_where_it_does_not_enumerate(capfd):
    problem = scatter(8, 50, 4, seed=1)
    optimum = planning.solve(problem, "brute_force").upper_bound
    assert_optimum(problem, planning.solve(problem, "optimal"), optimum)
    assert capfd.readouterr() == ("", "")


def test_brute_force_refuses_what_would_not_finish():
    BruteForce().check([4] * 9, 3)
    for counts, alpha in (([4] * 16, 5), ([1] * 80, 40), ([4] * 10_000, 0), ([1000] * 4, 2)):
        with pytest.raises(ValueError, match="brute_force would not finish"):
            BruteForce().check(counts, alpha)
    with pytest.raises(ValueError, match="16 robots"):
        planning.solve(scatter(16, 10, 5, seed=0), "brute_force")


def test_brute_force_takes_many_robots_without_a_choice():
    owners = [*range(70), 69]
    problem = planning.Problem(planning.ExpectedDetections(np.eye(71), np.arange(71)), owners, 0)
    assert planning.solve(problem, "brute_force").trajectories[-1] == 70
