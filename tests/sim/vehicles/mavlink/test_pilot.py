"""The pilot always wins. A second ground station acts on the simulated vehicles."""

from contextlib import suppress

import numpy as np
import pytest

from benchmarks.pilot import ACTIONS, ORDERS
from sim.errors import RunError
from sim.vehicles.mavlink.settings import Blackout, LinkSettings
from tests.support.mavlink import KINDS, STATIONS, Rig, decode

PILOTED = {"gcs_port": 1}
LIGHT = {"autopilot": PILOTED, "rate": 5}
BOTH = (0, 1)


def marks(rig):
    return [len(wire.written) for wire in rig.sky.wires]


def orders_since(rig, since):
    return [rig.orders(drone, mark) for drone, mark in enumerate(since)]


@pytest.mark.parametrize("drone", BOTH, ids=KINDS)
def test_a_disarm_between_two_heartbeats_stands_and_the_other_drone_flies(tmp_path, drone):
    rig = Rig(tmp_path, **LIGHT)
    commander = rig.sky.commanders[drone]
    rig.sky.when(lambda: commander.armed, lambda: rig.sky.pilot(drone, "disarm"))
    assert rig.start().available.tolist() == [other != drone for other in BOTH]
    rig.fleet.close()
    assert rig.orders(drone) == [176, 400]
    assert max(positions[drone, 2] for _, positions in rig.sky.track) < 0.1


def test_arming_whose_answer_is_lost_is_not_repeated(tmp_path):
    rig = Rig(tmp_path, ("ardupilot",), **LIGHT)
    sky = rig.sky
    sky.when(
        lambda: sky.commanders[0].armed,
        lambda: sky.pilot(0, "disarm") or sky.wires[0].inbox.clear(),
    )
    with pytest.raises(RunError, match=r"Drone 0 .*no effect of .*ARM_DISARM.*not answered"):
        rig.start()
    assert rig.orders(0) == [176, 400]


def test_a_hold_just_after_a_blackout_stands_to_the_end(tmp_path, caplog):
    blackouts = tuple(Blackout(drone, 0.5, 2.0) for drone in BOTH)
    rig = Rig(tmp_path, link=LinkSettings(blackouts=blackouts), **LIGHT)
    rig.start()
    since = marks(rig)
    rig.think(rig.fleet._epoch + 2.5 - rig.sky.time)
    assert rig.sky.commanders[0].failsafe
    for drone in BOTH:
        rig.sky.pilot(drone, "hold")
    assert not rig.fly(0)[1][-1].available.any()
    rig.fleet.close()
    assert orders_since(rig, since) == [[], []] and rig.fleet.unlanded == [0, 1]
    assert all(c.mode == c.firmware.hold for c in rig.sky.commanders)
    assert [drone["with_pilot"] for drone in rig.figures()] == [True, True]
    assert "Drone 1 is in LOITER, which we did not ask for" in caplog.text


def test_a_drone_that_is_handed_back_climbs_rejoins_and_is_landed(tmp_path):
    rig = Rig(tmp_path, **LIGHT)
    rig.start()
    for action, seconds in (("land", 0.6), ("hold", 1.2), ("hand back", 0.1)):
        for drone in BOTH:
            rig.sky.pilot(drone, action)
        rig.think(seconds)
    assert (rig.sky.positions[:, 2] < STATIONS[:, 2] - 0.5).all()
    rig.fly(0)
    assert rig.fly(0)[1][-1].available.all()
    assert rig.sky.positions == pytest.approx(STATIONS, abs=0.1)
    rig.fleet.close()
    assert rig.fleet.unlanded == []


@pytest.mark.parametrize("action", ["hold", "hand back"])
def test_a_pilot_may_break_off_our_landing(tmp_path, action):
    rig = Rig(tmp_path, **LIGHT)
    rig.start()
    for drone, commander in enumerate(rig.sky.commanders):
        rig.sky.when(
            lambda c=commander: c.mode == c.firmware.land, lambda d=drone: rig.sky.pilot(d, action)
        )
    rig.fleet.close()
    assert [rig.orders(drone).count(21) for drone in BOTH] == [1, 1]
    assert all(commander.armed for commander in rig.sky.commanders)


def test_a_drone_that_its_pilot_is_flying_is_not_taken_over(tmp_path):
    rig = Rig(tmp_path, ("ardupilot",), **LIGHT)
    rig.start()
    rig.sky.pilot(0, "hold")
    rig.sky.run(0.1)
    rig.sky.wires[0].inbox.clear()
    since, rig.fleet = marks(rig), rig.sky.station(rig.settings)
    with pytest.raises(RunError, match="is in LOITER"):
        rig.start()
    rig.fleet.close()
    assert orders_since(rig, since) == [[]]


@pytest.mark.parametrize("delay", ["overtaken", "buffered"])
def test_an_old_heartbeat_brings_no_order(tmp_path, delay):
    rig = Rig(tmp_path, ("ardupilot",), **LIGHT)
    rig.start()
    wire, since, held = rig.sky.wires[0], marks(rig), []
    rig.sky.watchers.append(lambda: held.extend(wire.inbox) or wire.inbox.clear())
    rig.think(1.1 if delay == "overtaken" else 3)
    rig.sky.pilot(0, "hold")
    if delay == "overtaken":
        rig.sky.watchers.clear()
        rig.think(0.1)
    wire.inbox += held
    assert decode(held, "HEARTBEAT")[-1].custom_mode == 4
    if delay == "buffered":  # and then nothing more
        rig.sky.watchers, rig.sky.wires[0].far.far = [], type(wire)()
    rig.fleet.close()
    assert orders_since(rig, since) == [[]]


class Meddler:
    """A pilot who acts at random, and a link that fails at random, often just before or after."""

    def __init__(self, rig, rng, crossing):
        self.undone, self.takeovers, self._ordered = [], 0, False
        self._rig, self._rng, self._crossing = rig, rng, crossing
        self._taken_at, self._read, self._pending = np.inf, 0, None
        self._next = rig.sky.time + rng.uniform(0.8, 12)
        self._dark = dict.fromkeys((rig.sky.wires[0], rig.sky.wires[0].far), (0, 0))
        self._black_out()

    def __call__(self):
        sky, commander = self._rig.sky, self._rig.sky.commanders[0]
        state = (commander.armed, commander.mode, commander.failsafe)
        if self._pending and self._pending[1] != state:  # the pilot's command changed something
            action = self._pending[0]
            # On the ground, going back to the first mode between two heartbeats leaves no trace.
            as_found = action == "hold" and not commander.armed and not self._ordered
            ours = action == "hand back" or as_found
            self._taken_at = np.inf if ours else min(self._taken_at, sky.time)
            self.takeovers += not ours
        self._pending = None
        sent = decode(sky.wires[0].written[self._read :], "COMMAND_LONG")
        orders, self._read = (
            [m.command for m in sent if m.command in ORDERS],
            len(sky.wires[0].written),
        )
        self._ordered |= bool(orders)
        if sky.time > self._taken_at + self._crossing:
            self.undone += orders
        elif 176 in orders:  # it crossed the pilot's, and the vehicle is in our mode again
            self._taken_at = np.inf
        for wire, (start, end) in self._dark.items():
            if start <= sky.time < end:
                wire.inbox.clear()
        if sky.time >= self._next and not orders:
            action = self._rng.choice(list(ACTIONS), p=[0.15, 0.3, 0.15, 0.15, 0.25])
            sky.pilot(0, action)
            self._pending, self._next = (action, state), sky.time + self._rng.exponential(4)
            self._black_out()

    def _black_out(self):
        length = self._rng.uniform(0.3, 3)
        start = self._next - self._rng.uniform(0, length + 0.5)
        for wire in self._dark:  # each direction by itself
            self._dark[wire] = (start, start + length * (self._rng.random() < 0.5))


def meddle(seed):
    rng = np.random.default_rng(seed)
    latency, jitter, loss, reorder = rng.choice([0, 1], 4) * rng.uniform(0, [0.25, 0.1, 0.3, 0.2])
    link = LinkSettings(latency, jitter, loss, reorder)
    autopilot = {**PILOTED, "stock": bool(rng.integers(2))}
    rig = Rig(
        None, (KINDS[seed % 2],), link, seed=seed, autopilot=autopilot, rate=5, takeoff_timeout=15
    )
    # No protocol can recall an order that is on its way, made from a heartbeat that was on its own.
    meddler = Meddler(rig, rng, crossing=2 * (latency + jitter + 0.1 * bool(reorder)) + 0.05)
    rig.sky.watchers.append(meddler)
    with suppress(RunError):
        rig.start()
        rig.fly(np.array([-2.0, 0, 0]))
    rig.fleet.close()
    rig.sky.team.close()
    return meddler


def test_no_order_undoes_a_pilot_whatever_the_link_does():
    meddlers = {seed: meddle(seed) for seed in range(24)}
    assert {seed: m.undone for seed, m in meddlers.items() if m.undone} == {}
    assert sum(m.takeovers > 0 for m in meddlers.values()) >= 16
