"""`vehicle=aviary`: gym-pybullet-drones' own bodies under its own controller."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from perception.arrays import FloatArray
from sim.errors import InputError
from sim.settings import Wind
from sim.vehicles import crazyflie as cf
from sim.vehicles.air import is_calm
from sim.vehicles.envelope import Envelope
from sim.vehicles.kinematics import Kinematics
from sim.vehicles.legs import Setpoints
from sim.vehicles.simulated import SimulatedFleet

if TYPE_CHECKING:
    from sim.vehicles.aviary_env import Aviary

INSTALL_COMMAND = (
    'pip install gymnasium transforms3d "setuptools<81" && pip install --no-deps '
    "git+https://github.com/learnsyslab/gym-pybullet-drones"
    "@90b178aba69b09085dd70e7a1e88bb58ca00b4c9"
)
_ENVELOPE = Envelope(speed=6.0, acceleration=5.0, jerk=23.0)  # its controller has no tilt limit


def load_aviary() -> type[Aviary]:
    try:
        from sim.vehicles.aviary_env import Aviary
    except ImportError as error:
        raise InputError(
            f"vehicle=aviary needs gym-pybullet-drones ({error}). Install it with: "
            f"{INSTALL_COMMAND}"
        ) from error
    return Aviary


class AviaryFleet(SimulatedFleet):
    _stride = cf.STEPS_PER_CONTROL

    def __init__(
        self,
        physics: Literal["pyb", "pyb_drag", "pyb_dw", "pyb_gnd", "pyb_gnd_drag_dw"] = "pyb_drag",
    ) -> None:
        super().__init__()
        self._physics = physics

    def check(self, length: float, duration: float, wind: Wind) -> None:
        load_aviary()
        if "drag" not in self._physics and not is_calm(wind):
            raise InputError(
                f"vehicle.physics={self._physics} has no drag, so wind.steady and wind.gust would "
                "do nothing: choose pyb_drag or pyb_gnd_drag_dw."
            )
        _ENVELOPE.check(length, duration, wind)

    def cut_motors(self, drone: int) -> None:
        super().cut_motors(drone)
        self._aviary.running[drone] = False

    def _launch(self, stations: FloatArray) -> None:
        self._aviary = load_aviary()(stations, self._physics)
        self._cleanup.callback(self._aviary.close)

    def _state(self) -> Kinematics:
        return self._aviary.state()

    def _control(self, setpoints: Setpoints, wind: FloatArray) -> None:
        self._aviary.wind[:] = wind
        self._rpm = self._aviary.rpm(setpoints)

    def _step(self, steps: int) -> None:
        self._aviary.step(self._rpm)
