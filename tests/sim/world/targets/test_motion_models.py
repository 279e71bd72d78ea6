import copy
from itertools import pairwise

import numpy as np
import pytest
from omegaconf import OmegaConf
from scipy.cluster.hierarchy import fclusterdata
from scipy.spatial.distance import pdist

from perception.box import Box
from sim.config.compose import compose
from sim.errors import InputError
from sim.typed import instantiate
from sim.world.targets.evasive import Evasive
from sim.world.targets.herds import Herds
from sim.world.targets.static import Static
from sim.world.targets.wander import Wander

ARENA, RADIUS = Box.square(10), 0.37
FOOTPRINTS = [Box.square(3), Box.square(3, (3, 3))]
each_model = pytest.mark.parametrize("model", [Wander, Static, Evasive, Herds])


def start(motion, seed=0, arena=ARENA):
    return motion.start(arena, RADIUS, np.random.default_rng(seed))


def play(motion, seconds, period=0.2, footprints=(), **options):
    first = start(motion, **options)
    return [first, *(motion.advance(t, footprints) for t in np.arange(period, seconds, period))]


def configured(*overrides):
    return instantiate(OmegaConf.to_container(compose(overrides).targets), "targets")


@pytest.mark.parametrize(
    "motion",
    [
        Wander(),
        Wander(144),
        Wander(60, min_speed=0.5, max_speed=2.0, turn_noise=3.0),
        Wander(20, arrival_rate=20.0, departure_rate=0.1),
        Evasive(80),
        Herds(),
        Herds(144, herds=2),
        Herds(3, herds=9, regroup_rate=1.0),
        Herds(0, arrival_rate=1.0, departure_rate=0.2, regroup_rate=0.2),
        Static(100),
        Static(144),
    ],
)
def test_targets_stay_inside_and_apart(motion):
    for state in play(motion, 40, period=0.13, footprints=FOOTPRINTS):
        assert ARENA.grown(-RADIUS).contains(state.positions).all()
        assert pdist(state.positions).min(initial=9) >= 2 * RADIUS - 1e-9


def test_wanderers_keep_their_speed_face_forwards_and_spread_evenly():
    states = play(Wander(), 300)
    positions = np.array([state.positions for state in states])
    velocities = np.diff(positions, axis=0) @ [1, 1j] / 0.2
    speeds = np.abs(velocities)
    assert speeds.max() <= 0.225 + 1e-9
    assert (speeds > 0.07).mean() > 0.99
    slips = np.angle(velocities * np.exp(-1j * np.array([s.headings for s in states[1:]])))
    assert np.quantile(np.abs(slips), 0.99) < 0.3
    central = Box.square((10 - 2 * RADIUS) / 2**0.5).contains(positions)
    assert central.mean() == pytest.approx(0.5, abs=0.08)


@pytest.mark.parametrize("rate", [0.0, 0.2])
def test_wandering_depends_on_the_seed_alone(rate):
    def end(seed, times, footprints):
        motion = Wander(arrival_rate=rate, departure_rate=rate / 4)
        start(motion, seed)
        return [motion.advance(time, footprints) for time in [*times, 30.1]][-1].positions.tolist()

    times = np.sort(np.random.default_rng(0).uniform(0, 30, 200))
    assert end(1, [], []) == end(1, times, FOOTPRINTS) != end(2, [], [])


@each_model
def test_a_copy_foresees_the_motion_and_leaves_it_alone(model):
    motion = model()
    first = start(motion)
    before = first.positions.copy()
    foreseen = copy.deepcopy(motion).advance(9.0, FOOTPRINTS)
    assert np.array_equal(motion.advance(0.0, FOOTPRINTS).positions, before)
    assert np.array_equal(motion.advance(9.0, FOOTPRINTS).positions, foreseen.positions)
    assert np.array_equal(first.positions, before)
    assert np.array_equal(foreseen.positions, before) == (model is Static)


@each_model
@pytest.mark.parametrize(("count", "side"), [(0, 10), (0, 0.5), (1, 0.75)])
def test_the_smallest_cases_run(model, count, side):
    last = play(model(count), 3, footprints=FOOTPRINTS, arena=Box.square(side))[-1]
    assert last.positions.shape == (count, 2)
    assert last.ids.shape == last.headings.shape == (count,)


@each_model
def test_too_many_targets_are_refused(model):
    with pytest.raises(InputError, match=r"targets\.count=145 .* holds 144"):
        start(model(145))


def test_a_speed_that_would_need_tiny_steps_is_refused():
    with pytest.raises(InputError, match=r"targets\.max_speed=20 "):
        start(Wander(max_speed=20.0))


def test_targets_arrive_and_leave_at_the_edge_with_fresh_ids():
    motion = Wander(10, arrival_rate=0.5, departure_rate=0.1)
    states = play(motion, 400, period=0.25)
    assert not motion.closed
    seen = set(states[0].ids)
    for earlier, later in pairwise(states):
        arrived, left = ~np.isin(later.ids, earlier.ids), ~np.isin(earlier.ids, later.ids)
        crossings = np.vstack([later.positions[arrived], earlier.positions[left]])
        assert not ARENA.grown(-RADIUS - 0.06).contains(crossings).any()
        assert seen.isdisjoint(later.ids[arrived])
        assert (np.diff(later.ids) > 0).all()
        seen.update(later.ids)
        assert len(seen) == max(seen) + 1 <= motion.id_count(later.time)
    assert len(seen) - 10 == pytest.approx(0.5 * 400, abs=45)
    assert len(states[-1].ids) < 30


def test_evasive_targets_clear_a_footprint_and_otherwise_wander():
    def inside(motion):
        states = play(motion, 60, footprints=FOOTPRINTS[:1])[100:]
        return np.mean([FOOTPRINTS[0].contains(state.positions).sum() for state in states])

    assert inside(Evasive()) < 0.1 < 1 < inside(Wander())
    assert np.array_equal(play(Evasive(), 9)[-1].positions, play(Wander(), 9)[-1].positions)


def groups(state):
    return fclusterdata(state.positions, 5 * RADIUS, "distance").max()


def test_herds_keep_together_and_travel():
    states = play(Herds(regroup_rate=0.0), 200, period=10, arena=Box.square(30))
    assert np.median([groups(state) for state in states]) == 3 == max(map(groups, states))
    paths = np.array([state.positions for state in states])
    assert np.ptp(paths, axis=0).max(axis=1).min() > 4
    assert np.linalg.norm(np.diff(paths, axis=0), axis=2).max() <= 10 * 0.225


def test_a_herd_splits_and_merges_again():
    states = play(Herds(12, herds=1, regroup_rate=0.01), 600, period=10, arena=Box.square(20))
    changes = np.diff([groups(state) for state in states])
    assert groups(states[0]) == 1 and changes.max() == 1 and changes.min() == -1


@each_model
def test_each_option_builds_with_its_defaults(model):
    motion = configured(f"targets={model.__name__.lower()}")
    assert type(motion) is model
    assert vars(motion) == vars(model())
    assert motion.closed and motion.id_count(1e6) == 30


@pytest.mark.parametrize(
    "setting", ["count=-1", "count=10001", "min_speed=0.3", "max_speed=nan", "arrival_rate=-1"]
)
def test_a_wrong_setting_is_named(setting):
    with pytest.raises(InputError, match=f"^targets.{setting}"):
        configured(f"targets.{setting}")
