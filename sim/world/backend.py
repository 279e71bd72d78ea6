"""A PyBullet client that draws bodies and simulates nothing."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from perception.arrays import BoolArray, Image
from perception.camera import Camera
from sim.bullet import pybullet, silenced
from sim.world.meshes import AMBIENT, DIFFUSE, NEAR, SUN, Mesh

Window = tuple[int, int, int, int]  # left, top, width and height in a camera's image [px]
_CLEAR = (0.0, 0.0, 0.0, 0.0)  # the renderer skips such a body, but not one that is out of view


class RenderBackend:
    def __init__(self, gui: bool = False) -> None:
        with silenced():
            self.client: int = pybullet.connect(pybullet.GUI if gui else pybullet.DIRECT)

    def load_texture(self, image: Image) -> int:
        with tempfile.TemporaryDirectory() as folder:  # PyBullet takes textures from files only
            path = Path(folder) / "texture.bmp"
            path.write_bytes(cv2.imencode(".bmp", image[..., ::-1])[1].tobytes())
            return int(pybullet.loadTexture(str(path), physicsClientId=self.client))

    def aim(self, camera: Camera) -> WindowRenderer:
        return WindowRenderer(self.client, camera)

    def close(self) -> None:
        if pybullet.isConnected(self.client):
            with silenced():
                pybullet.disconnect(self.client)


class BodyPool:
    """Bodies of one shape, lent to whatever is in view: each body slows every render a little."""

    def __init__(self, backend: RenderBackend, mesh: Mesh) -> None:
        self._client = backend.client
        self._shape = pybullet.createVisualShape(
            pybullet.GEOM_MESH,
            vertices=mesh.corners.reshape(-1, 3).tolist(),
            indices=list(range(3 * len(mesh.corners))),
            uvs=mesh.uvs.reshape(-1, 2).tolist(),
            normals=mesh.normals.reshape(-1, 3).tolist(),
            physicsClientId=self._client,
        )
        self._bodies: list[int] = []
        self._looks: list[tuple[int, Sequence[float]] | None] = []
        self._shown = 0

    def show(
        self,
        positions: Sequence[Sequence[float]],
        quaternions: Sequence[Sequence[float]],
        textures: Sequence[int],
        colours: Sequence[Sequence[float]],
    ) -> None:
        """Put one body at each pose, and the rest out of sight. Colours are RGB, from 0 to 1."""
        client, move = self._client, pybullet.resetBasePositionAndOrientation
        while len(self._bodies) < len(positions):
            body = pybullet.createMultiBody(
                baseVisualShapeIndex=self._shape, physicsClientId=client
            )
            self._bodies.append(body)
            self._looks.append(None)
        for place, look in enumerate(zip(textures, colours, strict=True)):
            body = self._bodies[place]
            move(body, positions[place], quaternions[place], client)
            if look != self._looks[place]:
                self._looks[place] = look
                pybullet.changeVisualShape(
                    body,
                    -1,
                    textureUniqueId=look[0],
                    rgbaColor=(*look[1], 1.0),
                    physicsClientId=client,
                )
        for place in range(len(positions), self._shown):
            self._looks[place] = None
            pybullet.changeVisualShape(
                self._bodies[place], -1, rgbaColor=_CLEAR, physicsClientId=client
            )
        self._shown = len(positions)


class WindowRenderer:
    """Renders any window of one camera's image, pixel for pixel as the whole image would be."""

    def __init__(self, client: int, camera: Camera) -> None:
        self._client = client
        self._camera = camera
        view = np.eye(4)
        view[:3, :3] = (camera.world_from_camera * (1, -1, -1)).T  # OpenGL looks along -z, y up
        view[:3, 3] = -view[:3, :3] @ camera.position
        self._view = view.T.ravel().tolist()
        self._far = 10 * float(abs(camera.position[2])) + 10

    def render(self, window: Window) -> tuple[Image, BoolArray]:
        """The window's RGBA pixels, and which of them show a body."""
        left, top, width, height = window
        camera, far = self._camera, self._far
        # The renderer samples a pixel at its lower left corner; each + 1 moves that to its centre.
        shift_x = (2 * left + width - camera.width + 1) / width
        shift_y = (camera.height - 2 * top - height + 1) / height
        projection = [
            *(2 * camera.focal_length / width, 0, 0, 0),
            *(0, 2 * camera.focal_length / height, 0, 0),
            *(shift_x, shift_y, (far + NEAR) / (NEAR - far), -1),
            *(0, 0, 2 * far * NEAR / (NEAR - far), 0),
        ]
        _, _, colours, depths, _ = pybullet.getCameraImage(
            width,
            height,
            self._view,
            projection,
            lightDirection=SUN,
            lightAmbientCoeff=AMBIENT,
            lightDiffuseCoeff=DIFFUSE,
            lightSpecularCoeff=0.0,
            shadow=0,
            renderer=pybullet.ER_TINY_RENDERER,
            flags=pybullet.ER_NO_SEGMENTATION_MASK,
            physicsClientId=self._client,
        )
        # A PyBullet that was built without NumPy returns flat tuples.
        pixels = np.asarray(colours, dtype=np.uint8).reshape(height, width, 4)
        return pixels, np.asarray(depths).reshape(height, width) < 1 - NEAR / far
