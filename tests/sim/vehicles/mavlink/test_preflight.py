"""What is checked before arming, what takes a drone out of the plan, and flying on GPS."""

import lzma
import struct

import numpy as np
import pytest

from sim.errors import RunError
from sim.vehicles.mavlink.authority import Authority, Status
from sim.vehicles.mavlink.dialect import ARDUPILOT, PX4
from sim.vehicles.mavlink.frames import Site
from sim.vehicles.mavlink.health import Health
from sim.vehicles.mavlink.settings import Blackout, LinkSettings
from tests.support.mavlink import KINDS, STATIONS, Rig, Sky, decode
from tests.support.runs import ROOT

REAL = {"allow_hardware": True, "rate": 5}
CENTRE = "arena.centre=[47,8]"
PADS = ((2.0, -2.0, 0.0), (-1.0, 4.0, 0.0))
INWARDS = np.array([[-3.0, 0, 0], [0, -3.0, 0]])


def refusal(rig, *overrides):
    with pytest.raises(RunError) as error:
        rig.start(*overrides)
    rig.fleet.close()
    for drone in range(len(rig.stations)):
        assert rig.orders(drone) == [] and not rig.sent(drone, "PARAM_SET")
    return str(error.value)


def misplaced(folder, **settings):
    """The vehicles stand at `PADS`, whatever the station is told."""
    rig = Rig(folder, **{"rate": 5, **settings})
    rig.sky = Sky(KINDS, np.array(PADS))
    rig.fleet = rig.sky.station(rig.settings)
    return rig


def test_stock_firmware_that_may_be_real_is_told_each_parameter_and_value(tmp_path):
    lines = refusal(Rig(tmp_path, autopilot={"stock": True}, **REAL)).splitlines()
    assert [(line.split()[3], line.split()[-1]) for line in lines[:-1]] == [
        ("COM_OBL_RC_ACT=0,", "5."),
        ("COM_LOW_BAT_ACT=0,", "3."),
        ("GF_MAX_HOR_DIST=0,", "20."),
        ("GF_MAX_VER_DIST=0,", "100."),
        ("GUID_TIMEOUT=3,", "0.5."),
        ("BATT_FS_LOW_ACT=0,", "1."),
        ("FENCE_ENABLE=0,", "1."),
    ]


def test_on_loopback_stock_px4_is_warned_of_and_its_return_is_left_alone(tmp_path, caplog):
    link = LinkSettings(blackouts=(Blackout(0, 0.5, 4.0),))
    rig = Rig(tmp_path, ("px4",), link, autopilot={"stock": True}, rate=5)
    rig.start()
    assert "Drone 0 has COM_OBL_RC_ACT=0, so it would not hold" in caplog.text
    rig.think(1.8)
    assert rig.sky.commanders[0].mode == 0x05040000 and rig.orders(0) == [176, 400]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda c: setattr(c, "battery", 0.3), "battery at 30%: charge it to 40%"),
        (lambda c: setattr(c, "battery", -0.01), "set BATT_MONITOR"),
        (lambda c: c.parameters.update(FENCE_RADIUS=6), "FENCE_RADIUS=6, so its geofence is"),
        (lambda c: c.parameters.pop("FS_EKF_ACTION"), "did not report FS_EKF_ACTION"),
    ],
)
def test_one_unfit_drone_arms_nobody(tmp_path, change, words):
    rig = Rig(tmp_path, **REAL)
    change(rig.sky.commanders[1])
    assert words in refusal(rig).splitlines()[0]


def test_a_bad_estimator_is_waited_for_and_then_named(tmp_path):
    rig = Rig(tmp_path, ("px4",), connect_timeout=3, **REAL)
    commander = rig.sky.commanders[0]
    rig.sky.run(0.1)
    commander.located, inbox = False, rig.sky.wires[0].inbox
    inbox[:] = [packet for packet in inbox if decode([packet], "LOCAL_POSITION_NED")]
    inbox.insert(0, rig.sky.wires[0].far.written[0])  # its first heartbeat
    commander.warnings.append("Preflight Fail: heading estimate invalid")
    message = refusal(rig)
    assert "has no velocity or position or height estimate" in message
    assert 'it said "Preflight Fail: heading estimate invalid"' in message


def test_drones_on_gps_start_late_fly_and_rejoin(tmp_path):
    link = LinkSettings(blackouts=(Blackout(0, 0.5, 2.0),))
    autopilot = {"drift": 0.35, "start_delay": 3}
    rig = Rig(tmp_path, ("px4", "px4"), link, autopilot=autopilot, rate=5, takeoff_timeout=10)
    assert rig.start().available.all()
    states = [state for _ in range(3) for state in rig.fly(0)[1]]
    errors = [np.linalg.norm(state.positions[1] - STATIONS[1]) for state in states]
    assert 0.2 < np.median(errors) < 0.8
    assert not states[8].available[0] and states[-1].available.all()


def test_legs_take_the_time_of_a_slow_clock(tmp_path):
    rig = Rig(tmp_path, autopilot={"clock_speed": 0.7})
    rig.start()
    began = rig.sky.time
    legs, states = rig.fly(INWARDS)
    assert rig.sky.time - began == pytest.approx(3 / 0.7, abs=0.2)
    assert max(np.abs(s.positions - legs.at(s.time).positions).max() for s in states) < 0.15


def test_a_low_battery_lands_one_drone_and_a_jump_holds_the_other(tmp_path, caplog):
    rig = Rig(tmp_path, rate=5)
    rig.start()
    rig.sky.commanders[0].battery = 0.19
    rig.sky.team.drift.errors[1, 0] += 2.0
    rig.fly(0)
    assert not rig.fly(INWARDS)[1][-1].available.any()
    assert rig.sky.positions[0, 2] < 0.05
    assert rig.sky.positions[1] == pytest.approx(STATIONS[1], abs=0.4)
    assert "vehicle.battery_reserve" in caplog.text and "Drone 1 has had a jump" in caplog.text


def test_a_failsafe_that_keeps_the_mode_takes_a_drone_out_while_it_lasts(tmp_path):
    rig = Rig(tmp_path, ("ardupilot",), rate=5)
    rig.start()
    for failsafe in (True, False):
        rig.sky.commanders[0].failsafe = failsafe
        assert rig.fly(0)[1][-1].available[0] != failsafe


def test_gps_places_the_drones(tmp_path):
    rig = misplaced(tmp_path)
    rig.start(CENTRE)
    assert rig.sky.positions == pytest.approx(STATIONS, abs=0.1)


@pytest.mark.parametrize(
    ("settings", "overrides", "words"),
    [
        ({"origins": (PADS[0], (3.0, 4.0, 0.0))}, [CENTRE], "puts drone 1's origin at x=3.0"),
        ({"allow_hardware": True}, [], "By GPS, drone 1 is 3.0 m from"),
        ({}, ["arena.centre=[8,47]"], "outside the arena"),
        ({}, [CENTRE, "arena.no_fly=[[[2,-1.2],[4,-1.2],[3,-0.9]]]"], "meets arena.no_fly"),
        ({"origins": ((0.0, 2.0, 0.0), (0.0, 3.0, 0.0))}, ["team.separation=2"], "team.separation"),
    ],
)
def test_drones_in_the_wrong_places_are_refused(tmp_path, settings, overrides, words):
    assert words in refusal(misplaced(tmp_path, **settings), *overrides)


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("team.separation=1", "waits for drone 1"),
        ("arena.no_fly=[[[-0.2,-1],[0.2,-1],[0,1]]]", "meets arena.no_fly"),
    ],
)
def test_a_drone_does_not_rejoin_through_another_or_a_zone(tmp_path, caplog, override, words):
    rig = Rig(tmp_path, rate=5)
    rig.start(override)
    rig.sky.commanders[0].set_mode(PX4.hold)
    rig.think(0.2)
    across = np.array([[-6.0, 0, 0], INWARDS[1] * ("separation" in override)])
    rig.fly(across)
    rig.sky.commanders[0].set_mode(PX4.commanded)
    assert not rig.fly(0)[1][-1].available[0]
    assert rig.sky.positions[0] == pytest.approx(STATIONS[0], abs=0.2) and words in caplog.text


def test_streams_that_we_do_not_need_are_slowed(tmp_path):
    rig = Rig(tmp_path, ("px4",))
    rig.start()
    heard = rig.sky.wires[0].far.written
    heard.clear()
    rig.think(5)
    assert len(decode(heard, "ODOMETRY")) == 1 and sum(map(len, heard)) / 5 < 2200


def test_a_minute_of_arc_is_a_nautical_mile_to_the_north_and_x_is_north():
    site = Site(45.0, 179.9999)
    assert site.to_world((45 + 1 / 60, 179.9999)) == pytest.approx([1852.2, 0], abs=0.1)
    assert site.to_world((45.0, -179.9999)) == pytest.approx([0, -15.77], abs=0.01)


def recorded(name):
    """The messages of a flight of real firmware."""
    path = ROOT.parent / "shared" / "data" / "firmware" / f"{name}.tlog.xz"
    if not path.exists():
        pytest.skip(f"needs {path.name}")
    data, at = lzma.decompress(path.read_bytes()), 0
    while at < len(data):
        length = 12 + data[at + 9]
        number = int.from_bytes(data[at + 15 : at + 18], "little")
        if data[at + 13] != 255 and number in (0, 32):
            yield (
                struct.unpack_from(">Q", data, at)[0] / 1e6,
                decode([data[at + 8 : at + 8 + length]])[0],
            )
        at += 8 + length


@pytest.mark.parametrize(
    ("name", "firmware", "first", "pilot"),
    [
        ("arducopter_rearmed", ARDUPILOT, "was disarmed, and not by us", True),
        ("arducopter_loiter_undone", ARDUPILOT, "is in LOITER, which we did not ask for", True),
        ("px4_stock_failsafe", PX4, "is in Return, and reports a failsafe", False),
    ],
)
def test_real_traffic_is_read_rightly(name, firmware, first, pilot):
    authority, health, takings = None, Health(), []
    for time, m in recorded(name):
        if m.get_type() == "LOCAL_POSITION_NED":
            motion = np.array([(m.x, m.y, m.z), (m.vx, m.vy, m.vz)])
            health.take_position(m.time_boot_ms / 1e3, *motion, time)
        elif authority is None:
            authority = Authority(firmware, Status.of(m))
            authority.expect(armed=True)
        else:
            authority.observe(Status.of(m), airborne=True)
            takings += [(authority.taken, authority.with_pilot)] * bool(authority.taken)
    assert takings[0] == (first, pilot) and health.jumped_at == -np.inf
