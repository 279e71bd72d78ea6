"""Puts the bounding boxes of any image detector on the ground."""

from __future__ import annotations

import numpy as np

from perception.arrays import FloatArray
from perception.camera import Frame
from perception.detector import Detections
from perception.silhouettes import SWAY, BodyOutlines


def boxes_on_ground(
    frame: Frame, boxes: FloatArray, height: float = 1.75, width: float = 0.5
) -> Detections:
    """`boxes` is (n, 4): left, top, right, bottom, from the image's corner [px].

    A target stands at the foot of its box when seen from the side, and in its middle when seen
    from above. Its rough `height` and `width` [m] only say where the one turns into the other.
    """
    camera = frame.camera.fitted_to(frame.image)
    boxes = np.reshape(boxes, (-1, 2, 2)).astype(float) - 0.5
    centres, halves = boxes.mean(axis=1), (boxes[:, 1] - boxes[:, 0]) / 2
    rays = camera.rays(centres)
    rays /= np.linalg.norm(rays, axis=1, keepdims=True)
    downs = camera.project(camera.position + rays - (0, 0, 1e-3)) - centres
    known = np.isfinite(downs).all(axis=1) & (halves > 0).all(axis=1)
    boxes, centres, halves, rays, downs = (a[known] for a in (boxes, centres, halves, rays, downs))

    to_edges = downs / np.maximum((abs(downs) / halves).max(axis=1, keepdims=True), 1e-12)
    upright, flat = height * np.hypot(rays[:, 0], rays[:, 1]), width * abs(rays[:, 2])
    drops = to_edges * (upright / np.maximum(np.hypot(upright, flat), 1e-12))[:, None]
    radii = halves.min(axis=1)
    bodies = BodyOutlines(centres + drops, -drops, radii / 2, radii * abs(rays[:, 2]))
    cut = ((boxes[:, 0] < 1) | (boxes[:, 1] > (camera.width - 2, camera.height - 2))).any(axis=1)

    positions = camera.to_ground(bodies.feet)
    sigmas = bodies.foot_sigmas(np.where(cut, 0.5, 1.0))
    covariances = camera.ground_covariances(bodies.feet, sigmas) + (SWAY * width) ** 2 * np.eye(2)
    keep = frame.footprint.contains(positions) & np.isfinite(covariances).all(axis=(1, 2))
    colours = bodies[keep].colours(frame.image, np.ones(frame.image.shape[:2], np.uint8))
    searched = camera.visible_ground(frame.footprint)
    return Detections(frame.time, positions[keep], covariances[keep], None, searched, colours)
