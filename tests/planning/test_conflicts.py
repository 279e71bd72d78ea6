"""Planning with pairs of trajectories that exclude each other."""

import itertools
import re

import numpy as np
import pytest

import planning
from planning import Problem, attack, solve
from planning.deadline import NEVER
from planning.planners.optimal import prove
from planning.planners.refined import first_plans, search
from planning.search.bounds import lone_ceiling
from planning.search.master import generate_constraints
from planning.search.tree import branch_and_bound
from tests.support.problems import KINDS, random_problem, worst_by_enumeration

EYE = planning.ExpectedDetections(np.eye(4))


def conflicted(kind, seed, robots=4, share=0.25):
    """A problem with random conflicts that spare one random plan, and the pairs."""
    free, rng = (
        random_problem(kind, seed, robots, seed % robots, most_options=4),
        np.random.default_rng(seed),
    )
    spared = {rng.choice(own) for own in free.options}
    every = itertools.combinations(range(len(free.owners)), 2)
    pairs = [pair for pair in every if rng.random() < share and not spared >= set(pair)]
    problem = Problem(
        free.objective, free.owners, free.alpha, positions=free.positions, conflicts=pairs
    )
    return problem, pairs


def allowed(plan, pairs):
    return not any(first in plan and second in plan for first, second in pairs)


def optimum(problem, pairs):
    plans = (plan for plan in itertools.product(*problem.options) if allowed(plan, pairs))
    return max(worst_by_enumeration(problem, plan) for plan in plans)


@pytest.mark.parametrize("kind", KINDS)
def test_every_plan_is_allowed_and_the_exact_planners_reach_the_best(kind):
    for seed in range(5):
        problem, pairs = conflicted(kind, seed)
        best = optimum(problem, pairs)
        plans = {name: solve(problem, name, seed=seed) for name in planning.PLANNERS}
        plans["climbed"] = solve(problem, "ordered_greedy", local_search=True)
        plans["cliques"] = solve(problem, "distributed", radio_range=4)
        for name, plan in plans.items():
            assert allowed(problem.checked_plan(plan.trajectories), pairs), name
        for name in ("brute_force", "optimal", "refined"):
            assert attack(problem, plans[name].trajectories).value == pytest.approx(best)


@pytest.mark.parametrize(
    ("kind", "proof"),
    [
        ("counts", generate_constraints),
        ("counts", branch_and_bound),
        ("chances", branch_and_bound),
        ("opaque", branch_and_bound),
    ],
)
def test_each_proof_for_larger_teams_reaches_the_best_allowed_plan(kind, proof):
    for seed in range(6):
        problem, pairs = conflicted(kind, seed, robots=5)
        incumbent = first_plans(problem, np.random.default_rng(0), NEVER)
        plan = prove(problem, incumbent, lone_ceiling(problem), proof, NEVER)
        assert plan.optimal and allowed(plan.trajectories, pairs)
        assert attack(problem, plan.trajectories).value == pytest.approx(optimum(problem, pairs))


def test_the_search_nears_the_best_allowed_plan_and_its_ceiling_holds():
    found, best = [], []
    for seed in range(8):
        problem, pairs = conflicted("counts", seed, robots=6, share=0.15)
        rng = np.random.default_rng(0)
        plan = search(problem, first_plans(problem, rng, NEVER), [40], rng, NEVER)
        found.append(attack(problem, plan.trajectories).value)
        best.append(optimum(problem, pairs))
        assert allowed(plan.trajectories, pairs) and plan.upper_bound >= best[-1]
    assert sum(found) >= 0.98 * sum(best)


def test_a_robot_that_has_yet_to_choose_keeps_a_place():
    """The best trajectory, 0, would leave robot 1 none."""
    objective = planning.ExpectedDetections(np.eye(4), [9, 1, 1, 2])
    problem = Problem(objective, [0, 0, 1, 1], 0, conflicts=[(0, 2), (0, 3)])
    assert solve(problem, "greedy").trajectories == (1, 3)


def test_theorem_1_promises_nothing_as_one_choice_can_cost_nearly_all():
    objective = planning.ExpectedDetections(np.eye(8), [1.1, 0, 1, 0, 1, 0, 1, 0])
    problem = Problem(objective, np.arange(8) // 2, 0, conflicts=[(0, 2), (0, 4), (0, 6)])
    plan = solve(problem, "resilient")
    assert attack(problem, plan.trajectories).value < solve(problem, "optimal").upper_bound / 2
    assert planning.guarantee(problem).ratio == 0


def test_repair_leaves_an_allowed_plan_and_mends_any_other():
    for seed in range(10):
        problem, pairs = conflicted("counts", seed)
        for plan in itertools.islice(itertools.product(*problem.options), 20):
            mended = tuple(planning.repair(problem, plan))
            assert allowed(mended, pairs) and (mended == plan) == allowed(plan, pairs)


def test_repair_keeps_the_choice_that_sees_more():
    objective = planning.ExpectedDetections(np.eye(4), [1, 1, 5, 1])
    problem = Problem(objective, [0, 0, 1, 1], 0, conflicts=[(0, 2)])
    assert planning.repair(problem, [0, 2]).tolist() == [1, 2]


def test_a_part_of_a_problem_keeps_its_conflicts():
    part = Problem(EYE, [0, 0, 1, 1], 0, conflicts=[(0, 3)]).among(np.array([3, 1, 0]))
    assert not part.conflicts.allows([2, 0]) and part.conflicts.allows([1, 0])


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        ([0, 2], "conflicts has shape (2,)"),
        ([(0, 4)], "conflicts names trajectory 4"),
        ([(0, 2), (0, 3), (1, 2), (1, 3)], "conflicts allow no plan"),
    ],
)
def test_bad_conflicts_are_named(pairs, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        Problem(EYE, [0, 0, 1, 1], 0, conflicts=pairs)
