"""The bodies' shapes. Triangles are few, because PyBullet draws them on the processor."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from perception.arrays import FloatArray, Image
from perception.markers import marker_plate

DRONE_RADIUS = 0.065  # of a Crazyflie 2.x, to its rotor tips [m]
ROTOR_HEIGHT = 0.008  # above its centre [m]
NEAR = 0.03  # a camera draws nothing closer [m]
SUN = (0.36, 0.48, 0.8)  # towards it
AMBIENT = 0.6
DIFFUSE = (1 - AMBIENT) / SUN[2]  # a level face shows its texture unchanged, as a warp does
_ARM, _ROTOR = 0.028, 0.023  # a motor's offset along x and y, and a rotor's radius [m]

# A texture's left half is a picture. Its right half holds, from the top: dark paint, light paint
# and a vehicle's flank.
_PICTURE = np.array([[0.5, 1.0], [0.0, 1.0], [0.0, 0.0], [0.5, 0.0]])
_DARK, _LIGHT = np.array([0.75, 0.875]), np.array([0.75, 0.625])
_FLANK = np.array([[0.52, 0.01], [0.99, 0.01], [0.99, 0.49], [0.52, 0.49]])
_SQUARE = np.array([[1.0, -1.0], [1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0]])  # anticlockwise
# From the palettes of Okabe and Ito and of Paul Tol, which colour-blind readers can tell apart.
_COLOURS = (
    (0, 114, 178),
    (230, 159, 0),
    (0, 158, 115),
    (204, 121, 167),
    (86, 180, 233),
    (153, 153, 51),
    (51, 34, 136),
    (136, 34, 85),
)


@dataclass(frozen=True)
class Mesh:
    """Separate triangles, each anticlockwise from outside."""

    corners: FloatArray  # (t, 3, 3) [m]
    normals: FloatArray  # (t, 3, 3)
    uvs: FloatArray  # (t, 3, 2)


def drone_colour(drone: int) -> tuple[int, int, int]:
    """RGB, repeating in large teams. None is red, which stands for an attack."""
    return _COLOURS[drone % len(_COLOURS)]


def rover(radius: float, height: float) -> Mesh:
    """A box on painted wheels, whose whole roof is the marker's plate."""
    return _prism(_SQUARE * radius / 2**0.5, 0, height, _FLANK, roof=_PICTURE)


def plate(radius: float, height: float) -> Mesh:
    """The rover's roof alone. From above, its flanks are slivers that take a third of its time."""
    return _sheet(_SQUARE * radius / 2**0.5, height, _PICTURE)


def dome(radius: float, height: float) -> Mesh:
    """An unmarked target: the top half of an ellipsoid, smoothly shaded."""
    rim = _circle(24)
    rings = [
        np.column_stack([rim * np.cos(rise), np.full(len(rim), np.sin(rise))])
        for rise in (0.0, 0.35, 0.7, 1.1, np.pi / 2)
    ]
    edges = [(ring, np.roll(ring, -1, axis=0)) for ring in rings]
    triangles = [(*low, high[1]) for low, high in pairwise(edges)]
    triangles += [(low[0], high[1], high[0]) for low, high in pairwise(edges[:-1])]
    unit = np.concatenate([np.stack(triangle, axis=1) for triangle in triangles])
    normals = unit / (radius, radius, height)
    normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    return Mesh(unit * (radius, radius, height), normals, np.zeros((len(unit), 3, 2)) + _LIGHT)


def quadrotor(scale: float) -> Mesh:
    """A Crazyflie as seen from above, `scale` times life size."""
    parts = [_prism(_SQUARE * (0.014, 0.01), -0.006, 0.007, _DARK)]
    for x, y in _SQUARE[:2]:
        parts.append(_sheet((_SQUARE * (_ARM, 0.003)) @ np.array([[x, y], [-y, x]]), 0.0, _DARK))
    rotor = _circle(16 if scale > 1 else 8) * _ROTOR
    for motor in _SQUARE * _ARM:
        parts.append(_sheet(rotor + motor, ROTOR_HEIGHT, _LIGHT))
        parts.append(_sheet(_SQUARE * 0.0035 + motor, 0.009, _DARK))
    whole = _join(parts)
    return Mesh(whole.corners * scale, whole.normals, whole.uvs)


def frame(side: float) -> Mesh:
    """A low rim around a square of ground."""
    bar = _SQUARE * (side / 2, side / 100)
    outlines = [np.add(bar, (0, y)) for y in (-side / 2, side / 2)]
    outlines += [outline[::-1, ::-1] for outline in outlines]
    return _join([_prism(outline, 0, side / 100, _LIGHT) for outline in outlines])


def floor(side: float) -> Mesh:
    """A square that shows a whole texture, with its first row at +x and first column at +y."""
    return _sheet(_SQUARE * side / 2, 0.0, _PICTURE * (2, 1))


def skin(label: int | None) -> Image:
    """The texture of these meshes, with the label's marker as its picture."""
    picture = np.full((16, 16), 255, dtype=np.uint8) if label is None else marker_plate(label)
    size = len(picture)
    paint = np.full_like(picture, 255)
    paint[: size // 4] = 48
    paint[size // 2 :] = 190
    for wheel in (size // 4, 3 * size // 4):
        cv2.ellipse(paint, (wheel, 7 * size // 8), (size // 7, size // 4), 0, 0, 360, 48, -1)
    return np.repeat(np.hstack([picture, paint])[..., None], 3, axis=2)


def _circle(count: int) -> FloatArray:
    turns = np.arange(count) * 2 * np.pi / count
    return np.column_stack([np.cos(turns), np.sin(turns)])


def _prism(
    outline: FloatArray, bottom: float, top: float, uv: FloatArray, roof: FloatArray | None = None
) -> Mesh:
    low, high = (np.column_stack([outline, np.full(len(outline), z)]) for z in (bottom, top))
    walls = [
        _face(np.array([low[i - 1], low[i], high[i], high[i - 1]]), uv) for i in range(len(low))
    ]
    return _join([_face(high, uv if roof is None else roof), *walls])


def _sheet(outline: FloatArray, height: float, uvs: FloatArray) -> Mesh:
    return _face(np.column_stack([outline, np.full(len(outline), height)]), uvs)


def _face(points: FloatArray, uvs: FloatArray) -> Mesh:
    fan = np.array([[0, i, i + 1] for i in range(1, len(points) - 1)])
    normal = np.cross(points[1] - points[0], points[2] - points[0])
    normals = np.broadcast_to(normal / np.linalg.norm(normal), (len(fan), 3, 3))
    return Mesh(points[fan], normals, np.broadcast_to(uvs, (len(points), 2))[fan])


def _join(parts: list[Mesh]) -> Mesh:
    return Mesh(
        np.concatenate([part.corners for part in parts]),
        np.concatenate([part.normals for part in parts]),
        np.concatenate([part.uvs for part in parts]),
    )
