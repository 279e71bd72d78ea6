"""PyBullet's own window, for `gui=true`."""

from __future__ import annotations

import ctypes
import ctypes.util
import sys
import time
from dataclasses import replace

import numpy as np

from sim.bullet import pybullet
from sim.errors import InputError
from sim.mission.mission import Mission
from sim.mission.records import FrameRecord, Observer
from sim.recording.shapes import on_ground
from sim.vehicles.fleet import FlightState
from sim.world import meshes
from sim.world.backend import BodyPool
from sim.world.cover import Cover
from sim.world.ground import Ground
from sim.world.renderer import SceneRenderer, drone_colour
from sim.world.targets.motion import TargetState

_DRONE_SCALE = 7.0  # [life sizes]
_REFRESH = 1 / 30  # [s]


def check_display() -> None:
    """PyBullet ends the whole process if it finds no display, so look first."""
    if not sys.platform.startswith("linux"):
        return
    library = ctypes.util.find_library("X11")
    if library is not None:
        x11 = ctypes.CDLL(library)
        x11.XOpenDisplay.restype = ctypes.c_void_p
        if display := x11.XOpenDisplay(None):
            x11.XCloseDisplay(ctypes.c_void_p(display))
            return
    raise InputError("gui=true needs a display, and none answers: set DISPLAY, or watch the video.")


class Window(Observer):
    """Holds the run to real time, and glides the drones from one frame to the next."""

    def __init__(self, mission: Mission, ground: Ground, cover: Cover | None) -> None:
        settings = mission.settings
        self._cover = cover
        self._renderer = SceneRenderer(settings.scene, ground, _DRONE_SCALE, gui=True)
        backend = self._renderer.backend
        pybullet.configureDebugVisualizer(
            pybullet.COV_ENABLE_GUI, 0, physicsClientId=backend.client
        )
        reach = 1.4 * mission.arena.x_max + mission.stations[:, 2].max() / 2
        pybullet.resetDebugVisualizerCamera(reach, -75, -30, (0, 0, 1.5), backend.client)
        self._renderer.lay_ground()
        self._plain = backend.load_texture(meshes.skin(None))
        self._footprints = BodyPool(backend, meshes.frame(settings.camera.footprint))
        if cover is not None:
            self._patches = BodyPool(backend, meshes.dome(cover.radius, cover.radius / 10))
        self._last: FlightState | None = None
        self._epoch = 0.0  # the wall clock at mission time 0 [s]

    def on_start(self, flight: FlightState, targets: TargetState) -> None:
        self._renderer.place_targets(targets, np.arange(len(targets.ids)))
        self._last, self._epoch = flight, time.monotonic()

    def on_frame(self, record: FrameRecord) -> None:
        try:
            self._glide(record)
        except pybullet.error:
            if pybullet.isConnected(self._renderer.backend.client):
                raise
            raise KeyboardInterrupt from None  # the user closed the window

    def close(self) -> None:
        self._renderer.backend.close()

    def _glide(self, record: FrameRecord) -> None:
        last, flight, share = self._last or record.flight, record.flight, 0.0
        self._last = flight
        self._renderer.place_targets(record.targets, np.arange(len(record.targets.ids)))
        if self._cover is not None:
            centres = self._cover.spheres(flight.time).tolist()
            self._show(self._patches, centres, [(0.7, 0.72, 0.72)] * len(centres))
        working = [drone for drone in record.shots if drone < len(flight.positions)]
        colours = [tuple(np.divide(drone_colour(drone), 255)) for drone in working]
        while share < 1:
            elapsed = time.monotonic() - self._epoch - last.time
            share = (
                1.0 if elapsed >= flight.time - last.time else elapsed / (flight.time - last.time)
            )
            positions = last.positions + share * (flight.positions - last.positions)
            self._renderer.place_drones(
                replace(flight, positions=positions), np.arange(len(positions))
            )
            self._show(self._footprints, on_ground(positions[working, :2]).tolist(), colours)
            if share < 1:
                time.sleep(_REFRESH)

    def _show(
        self, pool: BodyPool, places: list[list[float]], colours: list[tuple[float, ...]]
    ) -> None:
        pool.show(places, [(0, 0, 0, 1)] * len(places), [self._plain] * len(places), colours)
