"""Faults, parsing, signing and ports. Sockets are on 127.0.0.1, on ports that the test chose."""

import hashlib
import os
import select
import socket
import time

import numpy as np
import pytest

from sim.errors import InputError, RunError
from sim.vehicles.mavlink import ports
from sim.vehicles.mavlink.endpoints import Endpoint
from sim.vehicles.mavlink.faults import Blackouts, FaultyLine
from sim.vehicles.mavlink.keys import load_key
from sim.vehicles.mavlink.link import Link
from sim.vehicles.mavlink.ports import open_port
from sim.vehicles.mavlink.settings import Blackout, LinkSettings
from tests.support.mavlink import START, Wire, encode, mav

KEY = bytes(range(128, 160))


def ping(number=0):
    return mav.MAVLink_timesync_message(0, number)


def link_on(port, **settings):
    return Link(port, (1, 1), LinkSettings(**settings), 0, np.random.default_rng(0))


def numbers(link, now=START):
    return [message.ts1 for message in link.receive(now, lambda _: True)]


def arrivals(**faults):
    """Packet k is sent at k / 100 s. Returns each one that arrives, and its delay."""
    settings = LinkSettings(**faults)
    blackouts = Blackouts(settings, 0)
    blackouts.epoch = 0.0
    line, arrived = FaultyLine(settings, blackouts, np.random.default_rng(0)), []
    for tick in range(3100):
        if tick < 3000:
            line.put(tick, tick / 100)
        arrived += [(sent, (tick - sent) / 100) for sent in line.take(tick / 100 + 1e-9)]
    assert len(arrived) + line.dropped == 3000
    return np.reshape(arrived, (-1, 2)).T


@pytest.mark.parametrize("loss", [0, 0.1, 0.98, 1])
def test_loss_takes_its_share_and_keeps_the_order(loss):
    packets, delays = arrivals(loss=loss, latency=0.1)
    assert len(packets) / 3000 == pytest.approx(1 - loss, abs=0.02 if 0 < loss < 1 else 0)
    assert (np.diff(packets) > 0).all() and (delays == 0.1).all()


def test_jitter_is_uniform_above_the_latency():
    _, delays = arrivals(latency=0.1, jitter=0.2)
    assert np.quantile(delays, [0, 0.5, 1]) == pytest.approx([0.1, 0.2, 0.3], abs=0.015)


def test_reordered_packets_are_overtaken():
    packets, _ = arrivals(reorder=0.2)
    assert np.mean(packets < np.maximum.accumulate(packets)) == pytest.approx(0.2, abs=0.02)


def test_a_blackout_takes_one_drones_packets_for_its_duration():
    packets, _ = arrivals(blackouts=(Blackout(0, 10.0, 5.0), Blackout(1, 20.0, 5.0)))
    assert set(range(3000)) - set(packets) == set(range(1000, 1500))


def test_a_gap_is_measured_outside_blackouts_only():
    spans = (Blackout(0, 2.0, 5.0), Blackout(0, 3.0, 1.0), Blackout(0, 20.0, 1.0))
    blackouts = Blackouts(LinkSettings(blackouts=spans), 0)
    assert blackouts.longest_clear(101, 110) == 9
    blackouts.epoch = 100.0
    assert blackouts.longest_clear(101, 110) == 3
    assert blackouts.longest_clear(103, 106) == 0
    assert blackouts.longest_clear(108, 122) == 12


def test_faults_act_in_both_directions():
    wire = Wire()
    link = link_on(wire, latency=0.5)
    link.send(ping(), START)
    wire.inbox.append(encode(ping(7)))
    for now in (START, START + 0.49):
        assert not link.flush(now) and not numbers(link, now)
    assert link.flush(START + 0.5) and numbers(link, START + 0.5) == [7]


def test_no_damaged_datagram_costs_the_next_one():
    rng, wire = np.random.default_rng(0), Wire()
    link = link_on(wire)
    for number in range(1, 600):
        damaged = bytearray(encode(ping(-1)))
        damaged[rng.integers(len(damaged))] ^= int(rng.integers(1, 256))
        rubbish = [damaged, damaged[: rng.integers(1, 12)], b"\xfd" + rng.bytes(300)][number % 3]
        wire.inbox += [bytes(rubbish), encode(ping(number))]
        assert numbers(link) == [number]
    assert link.counts["malformed"] >= 599


def test_a_stream_may_split_a_packet_anywhere():
    wire = Wire()
    wire.datagrams = False
    wire.inbox += [bytes([byte]) for byte in encode(ping(1)) + encode(ping(2))]
    assert numbers(link_on(wire)) == [1, 2]


def test_signatures_follow_the_specification_and_shut_out_replays(tmp_path):
    (tmp_path / "key").write_text(KEY.hex())
    wire = Wire()
    sender, receiver = (link_on(end, key_file=tmp_path / "key") for end in (wire.far, wire))
    for number in (1, 2):
        sender.send(ping(number), START)
    sender.flush(START)
    first, second = wire.inbox
    assert first[-6:] == hashlib.sha256(KEY + first[:-6]).digest()[:6]
    assert int.from_bytes(first[-12:-6], "little") == (START - 1420070400) * 1e5
    from_the_future = first[:-12] + b"\xff" * 6 + first[-6:]
    wire.inbox[:] = [first, first, encode(ping(3)), from_the_future, second]
    assert numbers(receiver) == [1, 2]
    assert receiver.counts["bad_signature"] == 3


@pytest.mark.parametrize(
    ("content", "key"),
    [
        (KEY.hex().encode(), KEY),
        (f"\ufeff{KEY.hex().upper()}\r\n".encode(), KEY),
        (f"{KEY.hex()}\r\n".encode("utf-16"), KEY),
        (KEY, KEY),
        (b"open sesame\n", hashlib.sha256(b"open sesame").digest()),
    ],
)
def test_key_files_as_people_save_them(tmp_path, content, key):
    (tmp_path / "key").write_bytes(content)
    assert load_key(tmp_path / "key", None) == key


@pytest.mark.parametrize("content", [b"", b" \n", b"\x80" * 31, b"a" * 5000])
def test_a_file_without_a_key_is_refused(tmp_path, content):
    (tmp_path / "key").write_bytes(content)
    with pytest.raises(InputError, match=r"link\.key_file"):
        load_key(tmp_path / "key", None)


def eventually(read):
    deadline = time.monotonic() + 20
    while not (pieces := read()) and time.monotonic() < deadline:
        time.sleep(0.01)
    return pieces


def udp_socket():
    end = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    end.bind(("127.0.0.1", 0))
    end.settimeout(20)
    return end


def test_a_listening_port_answers_the_vehicle_and_not_a_stranger():
    with udp_socket() as vehicle, udp_socket() as stranger:
        with udp_socket() as holder:
            address = holder.getsockname()
            with pytest.raises(RunError, match=r"cannot be opened: .*in use"):
                open_port(Endpoint("udpin", *address))
        link = link_on(open_port(Endpoint("udpin", *address)))
        vehicle.sendto(encode(ping(), 1), address)
        stranger.sendto(encode(ping(), 9), address)

        def stranger_is_heard():
            link.receive(START, lambda message: message.get_srcSystem() == 1)
            return link.counts["foreign"]

        assert eventually(stranger_is_heard)
        link.send(ping(5), START)
        (sent,) = link.flush(START)
        assert vehicle.recv(300) == sent.get_msgbuf()
        link.close()


def test_a_vehicle_with_old_timestamps_is_believed_once_it_echoes_us(tmp_path):
    """PX4 counts on from the day that its key was stored, and starts there again at a reboot."""
    (tmp_path / "key").write_text(KEY.hex())
    wire = Wire()
    ours = link_on(wire, key_file=tmp_path / "key")
    for now in (START, START + 5):
        px4 = mav.MAVLink(None, 1, 1)
        px4.signing.secret_key, px4.signing.sign_outgoing, px4.signing.timestamp = KEY, True, 1000
        challenge = int(now)
        ours.send(ping(challenge), now)
        said = (ping(1), mav.MAVLink_timesync_message(7, challenge), ping(2))
        recording = [message.pack(px4) for message in said]
        wire.inbox += recording
        assert numbers(ours, now) == [challenge, 2]
    wire.inbox += recording
    assert numbers(ours, START + 10) == []


def test_each_run_calls_from_the_same_port_since_px4_answers_only_its_first_caller():
    callers = []
    with udp_socket() as px4:
        for _ in range(2):
            port = open_port(Endpoint("udpout", *px4.getsockname()))
            port.write(b"up")
            callers.append(px4.recvfrom(9)[1])
            port.close()
    assert callers[0] == callers[1]


@pytest.mark.parametrize("fault", ["closed", "silent"])
def test_a_broken_tcp_link_is_reopened_and_delivers_nothing_late(monkeypatch, fault):
    monkeypatch.setattr(ports, "REOPEN_PERIOD", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = open_port(Endpoint("tcp", *server.getsockname()))
        with server.accept()[0] as far:
            far.sendall(b"down")
            port.write(b"up")
            assert far.recv(9) == b"up" and eventually(port.read) == [(b"down", None)]
            with monkeypatch.context() as patch:
                if fault == "closed":
                    far.shutdown(socket.SHUT_RDWR)
                    select.select([port._device._socket], [], [], 20)
                else:
                    patch.setattr(ports, "TCP_SILENCE", 0)
                assert port.read() == []
            port.write(b"late")
        assert eventually(lambda: port.read() or select.select([server], [], [], 0)[0])
        with server.accept()[0] as far:
            far.sendall(b"again")
            assert eventually(port.read) == [(b"again", None)]
            port.write(b"new")
            assert far.recv(9) == b"new"
    port.close()


@pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs a pseudo-terminal")
def test_a_serial_port_carries_bytes_and_is_reopened_when_it_is_plugged_in_again(tmp_path):
    device, port = tmp_path / "radio", None
    for _ in range(2):
        far, near = os.openpty()
        pytest.importorskip("tty").setraw(near)
        device.symlink_to(os.ttyname(near))
        port = port or open_port(Endpoint("serial", str(device), 115200))
        heard = eventually(lambda far=far, port=port: os.write(far, b"\xfd\n\r") and port.read())
        assert heard[0][0].startswith(b"\xfd\n\r")
        port.write(b"up")
        assert select.select([far], [], [], 20)[0] and os.read(far, 9) == b"up"
        device.unlink(), os.close(far), os.close(near)
        assert port.read() == []
    port.close()
