"""Saves what the simulated drones see as footage for sim.track. It takes a run's overrides:

python examples/footage/export_simulation.py FOLDER rounds=5
"""

import sys
from pathlib import Path

import numpy as np
import PIL.Image
import yaml
from scipy.spatial.transform import Rotation

from perception import Lens
from sim.mission.records import Observer
from sim.simulation import Simulation


class FootageWriter(Observer):
    """For camera N: images in N/, the calibration N.yaml and the poses N.csv. And labels.csv."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(parents=True)
        append(folder / "labels.csv", "t", "id", "x", "y")

    def on_frame(self, record):
        time, targets = f"{record.flight.time:.3f}", record.targets
        in_view = np.zeros(len(targets.ids), dtype=bool)
        for number, shot in record.shots.items():
            images, camera = self.folder / str(number), shot.frame.camera
            if not images.exists():
                images.mkdir()
                images.with_suffix(".yaml").write_text(yaml.dump(calibration(camera)))
                append(images.with_suffix(".csv"), "t", "x", "y", "z", "qx", "qy", "qz", "qw")
            PIL.Image.fromarray(shot.frame.image).save(images / f"{time}.png", compress_level=1)
            quaternion = Rotation.from_matrix(camera.world_from_camera).as_quat()
            append(images.with_suffix(".csv"), time, *camera.position, *quaternion)
            in_view |= camera.visible_ground(margin=0.25).contains(targets.positions)
        for target, position in zip(targets.ids[in_view], targets.positions[in_view], strict=True):
            append(self.folder / "labels.csv", time, target, *position)


def calibration(camera):
    f, width, height = camera.focal_length, camera.width, camera.height
    pinhole = np.array([[f, 0, (width - 1) / 2], [0, f, (height - 1) / 2], [0, 0, 1]])
    lens = camera.lens or Lens(pinhole, width, height)
    return {
        "image_width": width,
        "image_height": height,
        "camera_matrix": lens.matrix.tolist(),
        "distortion_model": lens.model,
        "distortion_coefficients": lens.distortion.tolist(),
    }


def append(path, *cells):
    with path.open("a") as file:
        print(*cells, sep=",", file=file)


if __name__ == "__main__":
    if len(sys.argv) < 2 or Path(sys.argv[1]).exists():
        sys.exit("Name a new folder, then any overrides.")
    with Simulation(*sys.argv[2:]) as simulation:
        simulation.attach(FootageWriter(Path(sys.argv[1])))
        simulation.reset()
        while not simulation.done:
            simulation.step()
