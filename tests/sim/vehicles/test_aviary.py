import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from sim.errors import InputError
from sim.settings import Wind
from sim.vehicles import crazyflie as cf
from sim.vehicles.aviary import INSTALL_COMMAND, AviaryFleet, load_aviary
from tests.support.flying import CALM, flying, needs_aviary, stack

ROOT = Path(__file__).parents[3]


def test_without_the_package_the_error_gives_the_documented_command(monkeypatch):
    monkeypatch.delitem(sys.modules, "sim.vehicles.aviary_env", raising=False)
    monkeypatch.setitem(sys.modules, "gym_pybullet_drones.control.DSLPIDControl", None)
    with pytest.raises(InputError, match="vehicle=aviary needs") as error:
        AviaryFleet().check(3.0, 3.0, CALM)
    assert INSTALL_COMMAND in str(error.value)
    assert INSTALL_COMMAND in (ROOT / "docs/flight.md").read_text(encoding="utf-8")


@needs_aviary
def test_our_parameters_are_the_packages():
    with closing(load_aviary()(stack(1), "pyb")) as theirs:
        ours = cf.MASS, cf.GRAVITY, cf.MAX_RPM, cf.RADIUS, cf.HEIGHT, cf.TOP_AIRSPEED * 3.6
        names = "M", "G", "MAX_RPM", "COLLISION_R", "COLLISION_H", "MAX_SPEED_KMH"
        assert np.allclose(ours, [getattr(theirs, name) for name in names], atol=0)
        assert (cf.THRUST_PER_RPM2, cf.TORQUE_PER_RPM2) == (theirs.KF, theirs.KM)
        assert np.array_equal(cf.INERTIA, np.diag(theirs.J))
        assert np.allclose(cf.ROTOR_DRAG * 60 / (2 * np.pi), theirs.DRAG_COEFF, atol=0)


@needs_aviary
@pytest.mark.parametrize("seed", range(8))
def test_the_same_rotor_speeds_give_the_same_flight(seed):
    from benchmarks.flight import manoeuvre, open_loop

    distance, angle, flown, turned = open_loop(manoeuvre(seed))
    assert flown > 0.5 and turned > 15
    assert distance < 0.01 and angle < 1


@needs_aviary
@pytest.mark.parametrize("physics", ["pyb", "pyb_drag", "pyb_dw", "pyb_gnd", "pyb_gnd_drag_dw"])
def test_each_mode_has_its_effects_and_no_others(physics):
    with flying(AviaryFleet(physics), [[0, 0, 3], [0, 0, 4.5], [20, 0, 0.1]]) as fleet:
        under, _, low = fleet.advance(1.0).positions[:, 2] - [3, 4.5, 0.1]
    assert (under < -0.005) == ("dw" in physics)
    assert (low > 0.003) == ("gnd" in physics)
    with flying(AviaryFleet(physics), stack(1), Wind((3.0, 0.0))) as fleet:
        assert (fleet.advance(0.0).positions[0, 0] > 0.01) == ("drag" in physics)


@needs_aviary
def test_a_falling_drone_makes_no_downwash():
    with flying(AviaryFleet("pyb_dw"), stack(2)) as fleet:
        fleet.cut_motors(1)
        heights = [fleet.advance(time).positions[0, 2] for time in np.linspace(0, 1, 20)]
    assert heights == pytest.approx([3.0] * 20, abs=0.001)


@needs_aviary
def test_wind_without_drag_is_refused():
    with pytest.raises(InputError, match=r"vehicle\.physics=pyb has no drag"):
        AviaryFleet("pyb").check(3.0, 3.0, Wind(gust=0.5))


@needs_aviary
def test_nothing_reaches_the_console(capsys):
    with flying(AviaryFleet(), stack(1)):
        assert capsys.readouterr() == ("", "")
    script = (
        "from tests.support.flying import *\n"
        "with flying(AviaryFleet('pyb_gnd_drag_dw'), stack(2)) as fleet: fleet.advance(0.2)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


@needs_aviary
def test_the_baseline_takes_the_images_that_it_is_asked_for(monkeypatch):
    from benchmarks import baseline

    images, look_down = [], baseline.look_down
    monkeypatch.setattr(baseline, "look_down", lambda *args: images.append(look_down(*args)))
    baseline.fly(2, 0.5, 10, 32)
    assert [image.shape for image in images] == 5 * [(32, 32, 4)]
    assert all(image[..., :3].std() > 10 for image in images)  # the chequered ground, not a blank
