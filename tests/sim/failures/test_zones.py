import numpy as np
import pytest
from matplotlib.path import Path

import planning
from perception.box import Box
from sim.errors import InputError
from sim.failures.risk import surviving_frames
from sim.failures.zones import Zone
from sim.failures.zones.learned import FlownLeg, LearnedRisk
from sim.failures.zones.zone import KnownRisk
from sim.simulation import Simulation

FAST = [
    "vehicle=kinematic",
    "sensing=geometric",
    "camera.rate=2",
    "+attack=zones",
    "attack.budget=0",
]


def fly(*overrides, seed=0):
    with Simulation(*FAST, *overrides) as simulation:
        simulation.reset(seed)
        return [simulation.step() for _ in range(simulation.mission.rounds)]


def centre(probability, effect="jam"):
    return f"attack.zones=[{{centre:[0,0],radius:2,probability:{probability},effect:{effect}}}]"


def test_a_leg_enters_a_polygon_where_matplotlib_first_finds_it_inside():
    rng, shares = np.random.default_rng(0), np.linspace(0, 1, 2001)
    corners = [(0, 0), (3, 0), (3, 3), (1.5, 1), (0, 3)]
    starts, ends = rng.uniform(-1, 4, (2, 60, 2))
    ends[:10] = starts[:10]
    entries = Zone(1.0, corners=corners).entry(starts, ends)
    for start, end, entry in zip(starts, ends, entries, strict=True):
        inside = Path(corners).contains_points(start + shares[:, None] * (end - start))
        assert entry == pytest.approx(shares[inside].min(initial=np.inf), abs=1e-3)
    assert 10 < np.isfinite(entries).sum() < 50


def test_a_zone_strikes_as_often_as_it_says_and_from_where_it_begins():
    words = [centre(0.5), "attack.knowledge=ignored", "targets.count=0", "rounds=40"]
    with Simulation(*FAST, *words) as simulation:
        simulation.reset(0)
        there, back = ["back", "right", "forward", "left"], ["forward", "left", "back", "right"]
        struck = [len(simulation.step(legs).attacked) for _ in range(20) for legs in (there, back)]
        assert np.mean(struck) / 4 == pytest.approx(0.5, abs=0.1)
        simulation.reset(0)
        assert simulation.step(["left", "back", "right", "forward"]).attacked == ()
    with Simulation(*FAST, centre(1, "crash"), "attack.knowledge=ignored") as simulation:
        simulation.reset(0)
        simulation.step(["back", "back", "right", "forward"])
        assert simulation.situation.available.tolist() == [False, True, True, True]
        assert simulation.situation.positions[0, :2] == pytest.approx([2, 0], abs=0.01)


def test_two_drones_at_risk_are_worth_their_expected_coverage():
    legs = planning.Moves(headings=1).offer([[0, 0], [0, 0]])
    flown, paths = np.linspace(0.1, 1, 10), np.tile([3.0, 0.0], (4000, 10, 1))
    paths[2000:] = 0  # seen before the zone begins
    risk = KnownRisk([Zone(0.6, centre=(3, 0), radius=2)])
    geometry = legs, flown, paths, 1.0
    rng, working = np.random.default_rng(0), 1 - risk.along(legs.starts, legs.ends, flown)[0]
    seen = surviving_frames(planning.cover_paths(*geometry), *geometry, working, rng).sign()
    f = planning.ExpectedDetections(seen, 1 / 2000).value
    assert (f([0]), f([0, 1])) == pytest.approx((1 + 0.4, 1 + 1 - 0.6**2), abs=0.03)


def test_learned_danger_nears_the_rate_of_failures_and_discounts_an_attacker():
    learned, spot = LearnedRisk(Box.square(10), 0.5), np.array([1.0, 1.0])
    for attempt in range(100):
        attacked = FlownLeg(*[-4 * spot] * 3, "dark")  # in every round, so not by the ground
        outcome = "worked" if attempt % 4 else "jammed"
        learned.update([FlownLeg(spot - (3, 0), spot, spot, outcome), attacked], alpha=1)
    points = np.array([spot, spot - (2.5, 0), (-4, -4)])
    assert learned.danger(points) == pytest.approx([0.25, 0, 0], abs=0.02)


@pytest.mark.parametrize("effect", ["jam", "crash"])
def test_knowing_or_learning_the_zones_spares_cameras(effect):
    dark = {
        knowledge: sum(
            len(record.attacked)
            for record in fly(
                centre(1, effect), f"attack.knowledge={knowledge}", "rounds=15", "planner=greedy"
            )
        )
        for knowledge in ("known", "learned", "ignored")
    }
    assert dark["known"] <= dark["learned"] < dark["ignored"]
    assert effect == "jam" or dark["known"] == 0


def test_a_learner_starts_as_one_that_knows_nothing():
    with Simulation(*FAST, "attack.knowledge=learned") as learner:
        learner.reset(0)
        with Simulation(*FAST[:-2]) as plain:
            plain.reset(0)
            assert (learner.problem.singles == plain.problem.singles).all()


@pytest.mark.parametrize(
    "others", ["planner=lookahead objective=information", "team.separation=1 +scenario=search"]
)
def test_the_worst_case_comes_on_top_with_other_options(others):
    records = fly("attack.budget=1", "attack.knowledge=learned", "rounds=2", *others.split())
    assert all(record.attacked for record in records)


@pytest.mark.parametrize(
    ("zone", "words"),
    [
        ("probability:2,centre:[0,0],radius:1", r"attack.zones\[0\].probability=2"),
        ("probability:1,centre:[0,0]", r"attack.zones\[0\]: give centre and radius, or corners"),
        ("probability:1", "give centre and radius, or corners"),
        ("probability:1,corners:[[0,0],[1,1],[2,2]]", "not all on one line"),
    ],
)
def test_a_wrong_zone_is_named(zone, words):
    with pytest.raises(InputError, match=words):
        Simulation("+attack=zones", f"attack.zones=[{{{zone}}}]")
