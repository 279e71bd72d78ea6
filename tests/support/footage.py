"""People as plain figures before a calibrated camera, and the files that describe it."""

from pathlib import Path

import av
import cv2
import numpy as np
from scipy.spatial.transform import Rotation

from perception import Camera, Lens
from perception.camera import LOOKING_DOWN

DATA = Path(__file__).parents[3] / "shared/data"
LENS = Lens(
    np.array([[300.0, 0, 160], [0, 300, 120], [0, 0, 1]]), 320, 240, np.array([-0.1, 0, 0, 0])
)
CALIBRATION = """image_width: 640
image_height: 480
camera_matrix: [600, 0, 320.5, 0, 600, 240.5, 0, 0, 1]
distortion_coefficients: [-0.1, 0, 0, 0, 0]
"""  # of that lens, at twice the size
_CLOTHES = [(30, 30, 40), (200, 40, 40), (40, 60, 190)]
_GROUND = cv2.blur(np.random.default_rng(0).integers(90, 190, (240, 320, 3), np.uint8), (3, 3))


def aimed(tilt=60.0, yaw=0.0, roll=0.0, distance=12.0):
    """A camera that looks at the origin; `tilt` is from straight down [degrees]."""
    turn = Rotation.from_euler("ZYZ", [yaw, -tilt, roll], degrees=True).as_matrix() @ LOOKING_DOWN
    return Camera.with_lens(LENS, -distance * turn[:, 2], turn)


def outline(camera, position):
    rim = [(0.22 * np.cos(t), 0.22 * np.sin(t), z) for t in np.arange(12) / 2 for z in (0, 1.7)]
    return camera.project(np.append(position, 0) + np.array(rim))


def picture(camera, people):
    image = _GROUND.copy()
    for position, colour in zip(people, _CLOTHES, strict=False):
        corners = np.rint(outline(camera, position)).astype(np.int32)
        cv2.fillConvexPoly(image, cv2.convexHull(corners), colour)
    return image


def walkers(time):
    """Two people who pass each other after 1.5 s."""
    return np.array([(-1.0, 1.2 * time - 1.8), (1.0, 1.8 - 1.2 * time)])


def pose_row(time, camera):
    quaternion = Rotation.from_matrix(camera.world_from_camera).as_quat()
    return ",".join(map(str, [time, *camera.position, *quaternion])) + "\n"


def write_video(path, images, codec="mpeg4", stamps=None):
    """At 10 frames a second, or at these tenths of a second."""
    with av.open(str(path), "w") as file:
        stream = file.add_stream(codec, 10, width=320, height=240, bit_rate=2_000_000)
        for number, image in enumerate(images):
            frame = av.VideoFrame.from_ndarray(image, "rgb24")
            frame.pts = number if stamps is None else stamps[number]
            file.mux(stream.encode(frame))
        file.mux(stream.encode(None))
