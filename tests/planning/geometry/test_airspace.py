"""Legs are checked at many instants, and against Matplotlib's idea of a polygon's inside."""

import numpy as np
import pytest
from matplotlib.path import Path
from scipy.spatial.distance import cdist, pdist

import planning
from planning import Airspace, Moves

SHARES = np.linspace(0, 1, 101)[:, None, None]
ARENA = (-5, -5), (5, 5)


def spread(rng, count, distance):
    places = rng.uniform(-5, 5, (1, 2))
    while len(places) < count:
        if cdist(more := rng.uniform(-5, 5, (1, 2)), places).min() >= distance:
            places = np.vstack([places, more])
    return places


def flown(legs, chosen=slice(None)):
    """(instants, legs, 2)"""
    return legs.starts[chosen] + SHARES * (legs.ends - legs.starts)[chosen]


def problem_on(legs, rng, alpha):
    seen = planning.cover_points(legs, rng.normal(0, 2, (30, 2)), 3.0)
    starts = legs.starts[np.unique(legs.owners, return_index=True)[1]]
    objective = planning.ExpectedDetections(seen)
    return planning.Problem(
        objective, legs.owners, alpha, positions=starts, conflicts=legs.conflicts
    )


@pytest.mark.parametrize("planner", planning.PLANNERS)
def test_planned_legs_keep_the_separation(planner):
    options = {"refined": {"steps": 6}}.get(planner, {})
    most = 4 if planner in ("brute_force", "optimal", "lookahead") else 16
    for seed in range(6):
        rng = np.random.default_rng(seed)
        separation, count = rng.uniform(0.3, 1.5), rng.integers(2, most + 1)
        moves = Moves(rng.uniform(1, 5), int(rng.integers(1, 6)), samples=int(rng.integers(3)))
        offered = moves.offer(spread(rng, count, separation), ARENA, rng)
        legs = Airspace(separation).restrict(offered)
        plan = planning.solve(problem_on(legs, rng, count // 3), planner, **options)
        paths = flown(legs, list(plan.trajectories))
        assert min(pdist(places).min() for places in paths) >= separation - 1e-8


def test_the_conflicts_are_exactly_the_pairs_that_come_too_near():
    rng = np.random.default_rng(0)
    legs = Airspace(1.0).restrict(Moves(samples=3).offer(spread(rng, 10, 1), ARENA, rng))
    gaps = np.min([cdist(places, places) for places in flown(legs)], axis=0)
    listed = np.zeros(gaps.shape, dtype=bool)
    listed[tuple(legs.conflicts.T)] = True
    rivals = legs.owners[:, None] < legs.owners
    assert listed[rivals & (gaps < 1)].all() and not listed[~rivals | (gaps > 1.01)].any()


def test_hovering_is_offered_only_to_a_robot_that_could_be_left_no_leg():
    legs = Airspace(1.0).restrict(Moves(headings=1).offer([[0, 0], [3.5, 0], [0, 5]], ARENA))
    assert list(zip(legs.owners, legs.names, strict=True)) == [
        (0, "forward"),
        (0, "hover"),
        (1, "hover"),
        (2, "forward"),
    ]


def test_a_crowded_team_moves_though_every_leg_ends_beside_another_robot():
    grid = np.stack(np.meshgrid(*[[-3.75, -1.25, 1.25, 3.75]] * 2), axis=-1).reshape(-1, 2)
    legs = Airspace(1.0).restrict(Moves().offer(grid, ARENA))
    plan = planning.solve(problem_on(legs, np.random.default_rng(0), 0), "random")
    assert sum(legs.names[trajectory] != "hover" for trajectory in plan.trajectories) >= 8


def test_robots_that_start_too_near_may_part_but_not_close_in():
    legs = Airspace(1.0).restrict(Moves().offer([[0, 0], [0.5, 0]]))
    pairs = {(legs.names[first], legs.names[second]) for first, second in legs.conflicts}
    assert ("forward", "back") in pairs
    assert not pairs & {("back", "forward"), ("left", "left"), ("hover", "hover")}


def test_legs_keep_clear_of_an_obstacle():
    legs = Airspace(1.0).restrict(Moves().offer([[0, 0]]), [[[2, 0.9], [0.5, 3.5]]])
    assert legs.names == ("back", "right")


def test_exactly_the_legs_that_near_a_polygon_are_dropped():
    dropped = 0
    for seed in range(15):
        rng = np.random.default_rng(seed)
        turns = np.sort(rng.uniform(0, 2 * np.pi, rng.integers(3, 9)))
        corners = rng.uniform(0.2, 4, (len(turns), 1)) * np.c_[np.cos(turns), np.sin(turns)]
        corners, margin = corners[:: rng.choice([-1, 1])], rng.choice([0, 0.5])
        edge = (corners + SHARES * (np.roll(corners, 1, axis=0) - corners)).reshape(-1, 2)
        airspace, places = Airspace(0, [corners], margin), rng.uniform(-5, 5, (8, 2))
        assert not (airspace.admits(places) & Path(corners).contains_points(places)).any()
        offered = Moves(5, samples=3).offer(places[airspace.admits(places)], rng=rng)
        kept = airspace.restrict(offered)
        names = set(zip(kept.owners, kept.names, strict=True))
        assert set(kept.owners) == set(offered.owners)
        for leg, path in enumerate(flown(offered).transpose(1, 0, 2)):
            gap = 0 if Path(corners).contains_points(path).any() else cdist(path, edge).min()
            if (offered.owners[leg], offered.names[leg]) in names:
                assert gap > 0 and gap >= margin
            else:
                assert gap < margin + 0.07
                dropped += 1
    assert dropped > 50


def test_a_leg_may_not_run_along_an_edge_or_through_two_corners():
    diamond, square = [[1, 0], [1.5, 1], [2, 0], [1.5, -1]], [[0, 1], [1, 1], [1, 2], [0, 2]]
    legs = Airspace(0, [diamond, square]).restrict(Moves().offer([[0, 0]]))
    assert legs.names == ("back", "right")


def test_a_flat_polygon_is_refused():
    with pytest.raises(ValueError, match=r"no_fly\[0\] encloses nothing"):
        Airspace(0, [[[0, 0], [1, 1], [2, 2]]])
