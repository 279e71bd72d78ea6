import itertools

import numpy as np
import pytest

import planning
from tests.support.problems import KINDS, random_problem, worst_by_enumeration


def curvature_by_definition(problem):
    f = problem.objective.value
    shares = [
        (f(plan) - f(set(plan) - {s})) / (f([s]) - f([]))
        for plan in itertools.product(*problem.options)
        for s in plan
        if f([s]) > f([])
    ]
    return 1 - min(shares, default=1)


@pytest.mark.parametrize("kind", KINDS)
def test_curvature_is_its_definition_and_theorem_1_holds(kind):
    for seed in range(12):
        problem = random_problem(kind, seed, most_options=2, columns=20)
        promise = planning.guarantee(problem)
        assert promise.curvature_exact
        assert promise.curvature == pytest.approx(curvature_by_definition(problem), abs=1e-9)
        reached = worst_by_enumeration(problem, planning.solve(problem).trajectories)
        assert reached >= promise.ratio * planning.solve(problem, "brute_force").upper_bound


@pytest.mark.parametrize("kind", ["chances", "opaque"])
def test_a_curvature_that_is_not_enumerated_is_a_labelled_upper_bound(monkeypatch, kind):
    problem = random_problem(kind, 0, robots=4, columns=60, density=0.15)
    monkeypatch.setattr("planning.theory._MAX_PLANS", 1)
    promise = planning.guarantee(problem)
    assert not promise.curvature_exact
    assert curvature_by_definition(problem) - 1e-12 <= promise.curvature < 1


@pytest.mark.parametrize(("alpha", "h"), [(0, 1), (2, 1 / 3), (3, 1 / 3), (5, 1), (6, 1)])
def test_h_and_the_ratio(alpha, h):
    same = planning.Problem(planning.ExpectedDetections(np.ones((6, 1))), range(6), alpha)
    apart = planning.Problem(planning.ExpectedDetections(np.eye(6)), range(6), alpha)
    assert planning.guarantee(same) == planning.Guarantee(h / 2, 1, True, h)
    assert planning.guarantee(apart) == planning.Guarantee(1 / 2, 0, True, h)


def shifted(problem, offset):
    f = planning.SetFunction(lambda chosen: problem.objective.value(chosen) + offset)
    return planning.Problem(f, problem.owners, problem.alpha, positions=problem.positions)


def test_a_negative_value_of_the_empty_set_is_refused_and_a_positive_one_changes_nothing():
    problem = random_problem("counts", 1, robots=4, alpha=1)
    with pytest.raises(ValueError, match="empty set is -3, and Theorem 1 needs 0 or more"):
        planning.guarantee(shifted(problem, -3))
    assert planning.guarantee(shifted(problem, 3)) == planning.guarantee(problem)


@pytest.mark.parametrize("offset", [-20, 20])
@pytest.mark.parametrize("planner", ["refined", "optimal", "brute_force"])
def test_bounds_do_not_take_the_empty_set_to_be_worth_nothing(planner, offset):
    for seed in range(3):
        plain = random_problem("counts", seed, robots=6, alpha=2 * seed, most_options=4)
        optimum = planning.solve(plain, "brute_force").upper_bound + offset
        plan = planning.solve(shifted(plain, offset), planner)
        assert plan.upper_bound >= optimum - 1e-9
        reached = worst_by_enumeration(plain, plan.trajectories) + offset
        assert not plan.optimal or reached == pytest.approx(optimum)
