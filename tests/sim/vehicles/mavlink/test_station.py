"""The ground station against both simulated autopilots, on a driven clock."""

import itertools

import numpy as np
import pytest
from pymavlink import mavutil

from sim.errors import RunError
from sim.vehicles.mavlink.endpoints import Endpoint
from sim.vehicles.mavlink.settings import Blackout, LinkSettings
from tests.support.mavlink import KINDS, STATIONS, Rig, encode, mav

SETPOINT = "SET_POSITION_TARGET_LOCAL_NED"
INWARDS = np.array([[-3.0, 0, 0], [0, -3.0, 0]])
BAD_LINK = LinkSettings(latency=0.2, jitter=0.04, loss=0.2, reorder=0.1)


def steps(rig, drone):
    """What was sent, without repeats: command numbers, and "stream" for set-points."""
    sent = [m for m in rig.sent(drone) if m.get_type() in ("COMMAND_LONG", SETPOINT)]
    sent = [m for m in sent if getattr(m, "command", 0) not in (511, 512)]  # ask for telemetry
    return [key for key, _ in itertools.groupby(getattr(m, "command", "stream") for m in sent)]


def worst_error(legs, states):
    gaps = [(s.positions - legs.at(s.time).positions)[s.available] for s in states]
    return np.linalg.norm(np.concatenate(gaps), axis=1).max()


def assert_landed(rig):
    assert rig.sky.positions[:, 2].max() < 0.03
    assert not any(commander.armed for commander in rig.sky.commanders)


def test_each_autopilot_gets_its_own_sequence_and_the_log_holds_it(tmp_path):
    rig = Rig(tmp_path)
    first = rig.start()
    assert first.time == 0 and first.available.all()
    assert first.positions == pytest.approx(STATIONS, abs=0.2)
    rig.fleet.close()
    rig.fleet.close()
    assert steps(rig, 0)[:2] == ["stream", 176] and rig.orders(0) == [176, 400, 21]
    assert steps(rig, 1) == [176, 400, 22, "stream", 21]
    assert_landed(rig)
    assert all(wire.closed for wire in rig.sky.wires)

    log = mavutil.mavlink_connection(str(tmp_path / "traffic.tlog"))
    logged = list(iter(log.recv_match, None))
    log.close()
    packets = [drone["packets"] for drone in rig.figures()]
    assert len(logged) == sum(p["sent"] + p["received"] + p["foreign"] for p in packets)
    assert {m.get_srcSystem() for m in logged} == {1, 2, 255}
    assert logged[-1]._timestamp == pytest.approx(rig.sky.time, abs=0.1)


@pytest.mark.parametrize("link", [LinkSettings(), BAD_LINK], ids=["clean", "bad"])
def test_poses_are_those_of_the_frames_own_time(tmp_path, link):
    rig = Rig(tmp_path, link=link)
    rig.start()
    legs, states = rig.fly(INWARDS)
    assert all(state.available.all() for state in states)
    assert worst_error(legs, states) < 0.25  # 0.2 s of latency left in would add 0.375 m
    times, truth = map(np.array, zip(*rig.sky.track, strict=True))
    rig.think(2)  # a mission that has fallen behind still gets the old pose
    for state in [*states, rig.fleet.advance(states[7].time)]:
        moment = np.searchsorted(times, rig.fleet._epoch + state.time)
        assert state.positions == pytest.approx(truth[moment], abs=0.06)
    thrust = states[2].world_from_body[:, :, 2]  # speeding up, towards -x and -y
    assert thrust[0, 0] < -0.1 and thrust[1, 1] < -0.1


def test_one_seed_gives_the_same_traffic(tmp_path):
    logs = []
    for seed in (1, 1, 2):
        rig = Rig(tmp_path, ("px4",), BAD_LINK, seed=seed)
        rig.start()
        logs.append((tmp_path / "traffic.tlog").read_bytes())
    assert logs[0] == logs[1] != logs[2]


def test_an_unanswered_command_is_repeated_with_a_rising_confirmation(tmp_path):
    rig = Rig(tmp_path, ("ardupilot",), connect_timeout=2)
    rig.sky.wires[0].far.read = list  # deaf
    with pytest.raises(RunError, match=r"no local position.*INTERVAL was not answered"):
        rig.start()
    assert [m.confirmation for m in rig.sent(0, "COMMAND_LONG")][:5] == [0, 1, 2, 3, 4]


def test_a_refusal_to_arm_is_quoted_and_the_others_land(tmp_path):
    rig = Rig(tmp_path, takeoff_timeout=4)
    stubborn = rig.sky.commanders[1]
    stubborn._arm = lambda: stubborn._refuse("PreArm: no GPS")
    with pytest.raises(RunError, match=r"Drone 1 .*ARM_DISARM got MAV_RESULT_FAILED.*no GPS"):
        rig.start()
    assert rig.sky.positions[0, 2] > 1
    rig.fleet.close()
    assert_landed(rig)


def test_nothing_arms_while_a_vehicle_is_missing(tmp_path):
    rig = Rig(tmp_path, connect_timeout=3)
    rig.sky.wires[1].read = list
    with pytest.raises(RunError, match=r"Drone 1 at udpin:127.0.0.1:14541 .*no heartbeat"):
        rig.start()
    assert steps(rig, 0) == []


def test_vehicles_fly_from_their_own_origins_to_the_stations(tmp_path):
    rig = Rig(tmp_path, origins=((2.0, -1.0, 0.0), (1.0, 2.0, 0.0)))
    rig.start()
    assert rig.sky.positions == pytest.approx(STATIONS, abs=0.2)
    last = rig.sent(0, SETPOINT)[-1]
    assert (last.x, last.y, last.z) == pytest.approx((1, -1, -1.5), abs=0.1)


def test_a_vehicle_outside_the_arena_is_not_armed(tmp_path):
    rig = Rig(tmp_path, origins=((9.0, 0.0, 0.0), (0.0, 3.0, 0.0)))
    with pytest.raises(RunError, match=r"Drone 0 is at x=9.0.*outside the arena"):
        rig.start()
    assert not any(commander.armed for commander in rig.sky.commanders)


def test_setpoints_stop_at_the_fence(tmp_path):
    rig = Rig(tmp_path)
    rig.start()
    rig.fly(np.array([[50.0, 0, 40], [-2, 70.0, -9]]))
    for drone, origin in enumerate(STATIONS * (1, 1, 0)):
        sent = origin + [(m.x, -m.y, -m.z) for m in rig.sent(drone, SETPOINT)]
        assert np.abs(sent[:, :2]).max() == pytest.approx(5)
        assert sent[:, 2].min() >= 1.5 and sent[:, 2].max() <= 2.25
    with pytest.raises(RunError, match="no finite place"):
        rig.fleet.follow(np.full((2, 3), np.nan), 3.0)


@pytest.mark.parametrize("drone", [0, 1], ids=KINDS)
def test_a_blackout_fails_one_drone_until_it_rejoins(tmp_path, drone):
    rig = Rig(tmp_path, link=LinkSettings(latency=0.05, blackouts=(Blackout(drone, 1.2, 5.0),)))
    rig.start()
    rounds = [rig.fly(step) for step in (INWARDS, 0, 0, 0, -INWARDS)]
    states = [state for _, flown in rounds for state in flown]
    away = [state.time for state in states if not state.available[drone]]
    assert away[0] == pytest.approx(1.2, abs=0.25) and 6.2 <= away[-1] < 11
    assert all(state.available[1 - drone] for state in states)
    assert max(worst_error(*flown) for flown in rounds) < 0.21
    assert rig.sky.positions == pytest.approx(STATIONS, abs=0.1)
    rig.fleet.close()
    figures = rig.figures()[drone]
    assert figures["times_lost"] == 1 and figures["longest_setpoint_gap_s"] < 0.1


def test_a_slow_plan_keeps_the_stream_and_a_hung_mission_stops_it(tmp_path):
    rig = Rig(tmp_path, hang_timeout=3)
    rig.start()
    before = len(rig.sent(0, SETPOINT))
    rig.think(6)
    assert len(rig.sent(0, SETPOINT)) - before == pytest.approx(3 * 20, abs=2)
    assert rig.sky.commanders[0].mode == 0x03040000  # hold
    assert rig.sky.positions == pytest.approx(STATIONS, abs=0.05)
    legs, states = rig.fly(INWARDS)  # it wakes
    assert states[0].available.all() and worst_error(legs, states) < 0.15
    rig.fleet.close()
    assert rig.figures()[0]["longest_setpoint_gap_s"] == pytest.approx(3, abs=0.1)


def test_a_pilot_who_takes_over_is_not_overruled(tmp_path):
    rig = Rig(tmp_path)
    rig.start()
    rig.fly(0), rig.fly(0)
    for commander in rig.sky.commanders:
        commander.set_mode(commander.firmware.hold)
    assert not rig.fly(INWARDS)[1][-1].available.any()
    assert rig.sky.positions == pytest.approx(STATIONS, abs=0.05)
    for commander in rig.sky.commanders:
        commander.set_mode(commander.firmware.commanded)
    rig.fly(0)
    assert rig.fly(0)[1][-1].available.all()


def test_silence_from_all_ends_the_run_and_none_is_told_to_land_unheard(tmp_path):
    rig = Rig(tmp_path)
    rig.start()
    rig.sky.running = False
    with pytest.raises(RunError, match="No vehicle has been heard for 8 s"):
        rig.fly(INWARDS)
    rig.fleet.close()
    assert 21 not in rig.orders(0) + rig.orders(1)  # a pilot may have taken it meanwhile
    assert rig.fleet.unlanded == [0, 1]


def test_drones_above_one_another_land_apart_through_a_bad_link(tmp_path):
    rig = Rig(tmp_path, link=BAD_LINK)
    rig.start()
    rig.fly(INWARDS)
    rig.fleet.close()
    assert_landed(rig)
    assert min(np.linalg.norm(p[0] - p[1]) for _, p in rig.sky.track) > 0.6


def test_a_new_mission_takes_over_drones_left_holding(tmp_path):
    rig = Rig(tmp_path)
    rig.start()
    rig.fleet.advance(rig.fleet.follow(STATIONS + INWARDS, 3.0).start_time + 1.2)
    rig.sky.run(3)  # the mission is killed at full speed
    assert rig.sky.speeds.max() < 0.05
    assert rig.sky.positions[:, 2] == pytest.approx(STATIONS[:, 2], abs=0.1)
    for wire in rig.sky.wires:
        wire.inbox.clear()
    rig.fleet = rig.sky.station(rig.settings)
    assert rig.start().positions == pytest.approx(STATIONS, abs=0.2)


def test_motors_are_cut_only_on_loopback(tmp_path):
    ends = (Endpoint("udpin", "127.0.0.1", 1), Endpoint("serial", "wire in memory", 57600))
    rig = Rig(tmp_path, endpoints=ends)
    rig.start()
    rig.fleet.cut_motors(0), rig.fleet.cut_motors(1)
    assert not rig.fleet.advance(0.8).available.any()
    assert rig.sky.positions[0, 2] < 0.1 < 1 < rig.sky.positions[1, 2]
    assert steps(rig, 1)[-1] == 21


def test_hardware_that_would_fly_on_through_the_fence_is_not_armed(tmp_path):
    rig = Rig(tmp_path, ("ardupilot",), endpoints=(Endpoint("serial", "wire in memory", 57600),))
    rig.sky.commanders[0].timeout = 3.0
    with pytest.raises(RunError, match="Drone 0 has GUID_TIMEOUT=3"):
        rig.start()
    assert steps(rig, 0) == []


def test_strangers_and_rubbish_are_counted_and_change_nothing(tmp_path):
    rig = Rig(tmp_path, ("px4",))
    plane = mav.MAVLink_heartbeat_message(mav.MAV_TYPE_FIXED_WING, 3, 0, 0, 0, 3)
    inbox = rig.sky.wires[0].inbox
    inbox.append(encode(plane, 9, 1))
    rig.start()
    far_away = mav.MAVLink_local_position_ned_message(10**7, 99, 99, 0, 0, 0, 0)
    no_fix = mav.MAVLink_local_position_ned_message(10**7, np.nan, 0, 0, 0, 0, 0)
    rubbish = [b"hello", encode(far_away, 1, 1)[:-3], encode(no_fix, 1, 1)]
    rig.sky.wires[0].inbox += [encode(far_away, 9, 1), encode(far_away, 1, 100), *rubbish]
    assert worst_error(*rig.fly(INWARDS[0])) < 0.15
    rig.fleet.close()
    (figures,) = rig.figures()
    assert figures["system"] == 1
    assert (figures["packets"]["foreign"], figures["packets"]["malformed"]) == (3, 3)


def test_system_ids_pass_over_another_autopilot(tmp_path):
    rig = Rig(tmp_path, ("px4",), system_ids=(1,))
    rig.sky.wires[0].inbox.append(encode(mav.MAVLink_heartbeat_message(2, 12, 0, 0, 0, 3), 9, 1))
    assert rig.start().available.all()


def test_signed_flight_needs_the_same_key_at_both_ends(tmp_path, monkeypatch):
    monkeypatch.setenv("OURS", "ab" * 32)
    monkeypatch.setenv("THEIRS", "another passphrase")
    ours, theirs = LinkSettings(key_env="OURS"), LinkSettings(key_env="THEIRS")
    rig = Rig(tmp_path, link=ours, vehicle_link=ours)
    assert rig.start().available.all()
    assert all(message.get_header().incompat_flags == 1 for message in rig.sent(0))
    for vehicle_link in (theirs, None):
        with pytest.raises(RunError, match="not signed with the key"):
            Rig(tmp_path, link=ours, vehicle_link=vehicle_link, connect_timeout=2).start()
    unsigned = Rig(tmp_path, vehicle_link=ours, connect_timeout=2)
    with pytest.raises(RunError, match="was not answered"):
        unsigned.start()
