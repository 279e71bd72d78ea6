import numpy as np
import pytest

import planning
from benchmarks.planners_instances import scatter
from planning.attackers.exact.branching import branch
from planning.attackers.exact.elimination import eliminate
from planning.attackers.exact.program import program
from planning.attackers.exact.removal import RemovalProblem
from planning.deadline import NEVER
from tests.support.problems import KINDS, SEPARABLE, StepClock, random_problem, worst_by_enumeration

METHODS = {
    "tables": lambda removal, start: eliminate(removal, 10**8, NEVER),
    "branching": lambda removal, start: branch(removal, start, 10**9, NEVER),
    "program": lambda removal, start: program(removal, start, 10**9, NEVER),
}


def lone_options(kind, seed, robots, alpha, **shape):
    problem = random_problem(kind, seed, robots, alpha, most_options=1, **shape)
    return problem, np.argsort(problem.owners)


@pytest.mark.parametrize("kind", KINDS)
def test_equals_enumeration_at_every_alpha(kind):
    for alpha in range(11):
        problem, plan = lone_options(kind, alpha, 10, alpha, columns=25, density=0.2)
        hit = planning.attack(problem, plan)
        assert hit.exact and len(set(hit.robots)) == alpha
        assert hit.value == pytest.approx(worst_by_enumeration(problem, plan), rel=1e-9, abs=0)
        assert hit.value == hit.lower_bound
        assert hit.value == pytest.approx(problem.objective.value(np.delete(plan, hit.robots)))


@pytest.mark.parametrize("kind", SEPARABLE)
@pytest.mark.parametrize("method", METHODS)
def test_each_method_equals_enumeration_beside_kept_robots(kind, method):
    for seed in range(1, 5):
        problem, plan = lone_options(kind, seed, 11, 2 * seed, columns=20, density=0.2)
        removal = RemovalProblem(problem.objective, plan[:9], plan[9:], 2 * seed)
        verdict = METHODS[method](removal, np.arange(9) >= 2 * seed)
        fates = (np.arange(512)[:, None] >> np.arange(9) & 1).astype(bool)
        values = [
            problem.objective.value([*plan[:9][alive], *plan[9:]])
            for alive in fates[(~fates).sum(axis=1) == 2 * seed]
        ]
        assert verdict.exact and (~verdict.alive).sum() == 2 * seed
        assert removal.value(verdict.alive) == pytest.approx(min(values), rel=1e-7, abs=0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("steps", [1, 4, 200])
def test_a_step_limit_brackets_the_truth_and_never_overclaims(kind, steps):
    for seed in range(2):
        problem, plan = lone_options(kind, seed, 13, 4 + seed, columns=60, density=0.45)
        truth, hit = (
            worst_by_enumeration(problem, plan),
            planning.attack(problem, plan, steps=steps),
        )
        assert hit.lower_bound <= truth * (1 + 1e-9) and truth <= hit.value * (1 + 1e-9)
        assert not hit.exact or hit.value == pytest.approx(truth, rel=1e-9, abs=0)
        assert hit == planning.attack(problem, plan, steps=steps)


@pytest.mark.parametrize("kind", ["chances", "opaque"])
def test_says_when_a_limit_stopped_the_proof(kind):
    problem, plan = lone_options(kind, 0, 30, 10, columns=100, density=0.4)
    hit = planning.attack(problem, plan, steps=5)
    assert not hit.exact and hit.lower_bound < hit.value and len(hit.robots) == 10


def test_robots_that_all_overlap_are_still_exact():
    problem, plan = lone_options("chances", 0, 22, 4, columns=40, density=0.9)
    hit = planning.attack(problem, plan)
    assert hit.exact and hit.value == pytest.approx(worst_by_enumeration(problem, plan))


def test_tables_and_the_program_agree_on_a_hundred_robots(capfd):
    problem = scatter(100, 1000, 25, seed=0)
    plan = np.array(planning.solve(problem).trajectories)
    removal = RemovalProblem(problem.objective, plan, plan[:0], 25)
    hit, verdict = planning.attack(problem, plan), METHODS["program"](removal, np.arange(100) >= 25)
    assert hit.exact and verdict.exact and hit.value == removal.value(verdict.alive)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("robots", "alpha"), [(14, 5), (40, 20)])
def test_keeps_a_time_limit_with_a_slow_function(monkeypatch, robots, alpha):
    clock = StepClock(monkeypatch)
    problem, plan = lone_options("chances", 0, robots, alpha)
    hit = planning.attack(clock.slowed(problem), plan, time_limit=200)
    assert not hit.exact and len(hit.robots) == alpha
    assert clock.now <= 205


def test_nothing_at_stake():
    for p in (np.zeros((30, 0)), np.ones((30, 4))):
        hit = planning.attack(
            planning.Problem(planning.ExpectedDetections(p), range(30), 9), range(30)
        )
        assert hit.exact and hit.value == p.shape[1] and len(hit.robots) == 9
