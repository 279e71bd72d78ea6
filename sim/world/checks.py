"""Checks the files that the world is drawn from, and that the cameras suit the detector."""

from __future__ import annotations

import logging
import math

from perception.arrays import FloatArray
from perception.box import Box
from perception.camera import LOOKING_DOWN, Camera
from perception.lens import Lens
from sim.errors import InputError
from sim.settings import Settings
from sim.world.optics import load_lens
from sim.world.photo import read_photo

log = logging.getLogger(__name__)


def check_world(settings: Settings, stations: FloatArray, detector: object) -> None:
    """Raises `InputError` for an unusable file, and warns where targets will be missed."""
    scene, camera = settings.scene, settings.camera
    if scene.ground is not None:
        read_photo(scene.ground)
    least = getattr(detector, "least_pixels_per_metre", 0.0)
    if (lens := load_lens(camera)) is not None:
        _warn_of_lens(settings, lens, stations[:, 2], least)
    elif camera.resolution < (needed := math.ceil(camera.view * least)):
        log.warning(
            "Warning: at camera.resolution=%d the detector will miss targets: choose %d or more, "
            "or a larger scene.target_radius.",
            camera.resolution,
            needed,
        )
    smallest, largest = getattr(detector, "radii", (0.0, math.inf))
    if not smallest <= scene.target_radius <= largest:
        log.warning(
            "Warning: the detector looks for radii of %.2g to %.2g m, and will miss targets of "
            "scene.target_radius=%g: set detector.radius near that.",
            smallest,
            largest,
            scene.target_radius,
        )


def refuse_image_settings(settings: Settings) -> None:
    """For a run that draws no images."""
    for key in ("calibration", "exposure", "attitude_sigma"):
        if value := getattr(settings.camera, key):
            raise InputError(
                f"camera.{key}={value} acts on images, and sensing=geometric draws none: "
                "choose sensing=camera."
            )


def _warn_of_lens(settings: Settings, lens: Lens, altitudes: FloatArray, least: float) -> None:
    """One lens serves every altitude, so the low see too little and the high too coarsely."""
    scene, camera = settings.scene, settings.camera
    footprint = Box.square(camera.footprint)
    lowest = Camera.with_lens(lens, (0.0, 0.0, altitudes.min()), LOOKING_DOWN)
    share = lowest.visible_ground(footprint, scene.target_height).area / footprint.area
    if share < 0.99:
        log.warning(
            "Warning: through camera.calibration, the lowest drone sees %.0f%% of its footprint: "
            "raise team.altitude, or lower camera.footprint.",
            100 * share,
        )
    if lens.focal_length < least * (altitudes.max() - scene.target_height):
        log.warning(
            "Warning: through camera.calibration, drones above %.1f m will miss targets: fly "
            "lower, or choose a larger scene.target_radius.",
            lens.focal_length / least + scene.target_height,
        )
