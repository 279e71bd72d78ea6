"""Flight beside gym-pybullet-drones: `python -m benchmarks.flight [section]`."""

from __future__ import annotations

import statistics
import time
from contextlib import closing
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from benchmarks import baseline
from benchmarks.runs import run_seeds
from benchmarks.tables import Rows, run_sections
from perception.arrays import FloatArray
from perception.box import Box
from sim.settings import Wind
from sim.vehicles import crazyflie as cf
from sim.vehicles.bodies import Bodies
from sim.vehicles.bullet import BulletFleet
from sim.vehicles.fleet import FleetSetup
from sim.world.targets.wander import Wander

_FRAME_RATE = 5  # at which the patrol asks for states [Hz]
_TARGET_RADIUS = 0.28  # as in the patrol [m]
_REPEATS = 5
_SEEDS = range(5)


def fly_bullet(drones: int, seconds: float) -> float:
    """Wall seconds for `vehicle=bullet` to fly the baseline's legs, without start-up."""
    frames_per_leg = round(baseline.LEG_DURATION * _FRAME_RATE)
    stations = baseline.stations(drones, 0)
    with closing(BulletFleet()) as fleet:
        fleet.start(FleetSetup(stations, Box.square(100), Wind(), np.random.default_rng(0), Path()))
        started = time.perf_counter()
        for frame in range(round(seconds * _FRAME_RATE)):
            leg, phase = divmod(frame, frames_per_leg)
            if phase == 0:
                fleet.follow(baseline.stations(drones, leg + 1), baseline.LEG_DURATION)
            fleet.advance((frame + 1) / _FRAME_RATE)
        return time.perf_counter() - started


def step_bare(drones: int, seconds: float) -> float:
    """Wall seconds to step PyBullet with one force and one torque a drone, and nothing else."""
    with closing(Bodies(baseline.stations(drones, 0))) as bodies:
        bodies.drive(np.full((drones, 4), cf.HOVER_RPM))
        started = time.perf_counter()
        bodies.step(round(seconds * cf.PHYSICS_RATE))
        return time.perf_counter() - started


def manoeuvre(seed: int) -> FloatArray:
    """One second of rotor speeds, (48, 4), that climb or sink while they roll, pitch and yaw."""
    rng = np.random.default_rng(seed)
    swing = np.cos(2 * np.pi * (np.arange(cf.CONTROL_RATE) + 0.5) / cf.CONTROL_RATE)
    turns = rng.choice([-1, 1], 3) * rng.uniform(3.0, 6.0, 3)  # peaks [rad/s^2]
    thrust = np.full(len(swing), rng.uniform(0.95, 1.25) * cf.MASS * cf.GRAVITY)
    wrenches = np.column_stack([thrust, np.outer(swing, turns * cf.INERTIA)])
    return np.sqrt(wrenches @ np.linalg.inv(cf.WRENCH_PER_RPM2))


def open_loop(speeds: FloatArray) -> FloatArray:
    """Give our drone and the package's the same rotor speeds.

    Returns the largest distance [m] and angle [deg] between them, then the largest distance and
    angle of ours from its start.
    """
    start = np.array([[0.0, 0.0, 5.0]])
    rows = []
    with closing(Bodies(start)) as ours, closing(baseline.make_aviary(start, "pyb_drag")) as theirs:
        for rpm in speeds[:, None]:
            ours.drive(rpm)
            ours.step()
            theirs.step(rpm)
            state = ours.state()
            attitude = Rotation.from_matrix(state.world_from_body[0])
            between = attitude.inv() * Rotation.from_quat(theirs.quat[0])
            rows.append(
                [
                    np.linalg.norm(state.positions - theirs.pos),
                    np.degrees(between.magnitude()),
                    np.linalg.norm(state.positions - start),
                    np.degrees(attitude.magnitude()),
                ]
            )
    return np.max(rows, axis=0)


def speed() -> Rows:
    """Simulated seconds in one wall second; the median of 5 interleaved runs."""
    yield "Drones", "Baseline", "`bullet`", "Bare PyBullet", "`bullet` / baseline"
    for drones, seconds in ((4, 30.0), (16, 12.0), (64, 6.0)):
        sides = baseline.fly, fly_bullet, step_bare
        walls = [[side(drones, seconds) for side in sides] for _ in range(_REPEATS)]
        theirs, ours, bare = seconds / np.median(walls, axis=0)
        yield str(drones), f"{theirs:.2f}", f"{ours:.0f}", f"{bare:.0f}", f"{ours / theirs:.1f} x"


def targets() -> Rows:
    """Cost of `targets=wander` at the patrol's density, over 300 frames."""
    yield "Targets", "CPU milliseconds a frame"
    for count in (30, 640, 10_000):
        motion = Wander(count)
        motion.start(Box.square(10 * (count / 30) ** 0.5), _TARGET_RADIUS, np.random.default_rng(0))
        started = time.process_time()
        for frame in range(300):
            motion.advance(frame / _FRAME_RATE, ())
        yield str(count), f"{(time.process_time() - started) / 300 * 1000:.2f}"


def parity() -> Rows:
    """The same rotor speeds on both drones, over 20 manoeuvres of 1 s."""
    results = np.array([open_loop(manoeuvre(seed)) for seed in range(20)])
    least, most = results.min(axis=0), results.max(axis=0)
    yield "", "Position [cm]", "Attitude [deg]"
    yield "Largest difference", f"{100 * most[0]:.2f}", f"{most[1]:.3f}"
    yield (
        "Size of the manoeuvres",
        f"{100 * least[2]:.0f} to {100 * most[2]:.0f}",
        f"{least[3]:.0f} to {most[3]:.0f}",
    )


def tracked() -> Rows:
    """The default patrol under `worst_case`, seeds 0 to 4."""
    yield "Vehicle", "Mean `tracked`", "By seed", "Largest error [m]", "Largest tilt [deg]"
    for vehicle in ("bullet", "aviary"):
        runs = run_seeds(["+attack=worst_case", f"vehicle={vehicle}"], _SEEDS)
        counts = [run.summary["mean"]["tracked"] for run in runs]
        yield (
            f"`{vehicle}`",
            f"{statistics.mean(counts):.2f}",
            ", ".join(f"{count:.2f}" for count in counts),
            f"{max(run.summary['flight']['max_error_m'] for run in runs):.3f}",
            f"{max(run.summary['flight']['max_tilt_deg'] for run in runs):.1f}",
        )


if __name__ == "__main__":
    run_sections(speed, targets, parity, tracked)
