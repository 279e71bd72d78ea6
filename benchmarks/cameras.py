"""Lenses, markers and sim.track: CAMERA_DATA=folder python -m benchmarks.cameras [section]."""

from __future__ import annotations

import io
import os
import runpy
import tempfile
import time
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from hydra import compose, initialize_config_dir

from benchmarks.runs import run_seeds
from benchmarks.tables import Rows, run_sections
from perception import Camera, Lens
from perception.camera import LOOKING_DOWN
from perception.marker_reader import dictionary_named, read_any_size
from perception.markers import MarkerDetector
from sim.mission.records import FrameRecord, Observer
from sim.simulation import Simulation
from sim.track.job import track

_ROOT = Path(__file__).parents[1]
_DATA = Path(os.environ.get("CAMERA_DATA", _ROOT.parent / "shared/data")).absolute()
_PHOTOS = {
    "DICT_5X5_1000": ("tag_01_d7_14cm.png", "tag_245-246_d7_14cm.png", "403.jpg"),
    "DICT_6X6_250": ("choriginal.jpg",),
    "DICT_APRILTAG_36h11": ("33369213973_9d9bb4cc96_c.jpg",),
}


def _track(*overrides: str) -> dict[str, Any]:
    with initialize_config_dir(str(_ROOT / "conf"), version_base="1.3"):
        cfg = compose("track", list(overrides))
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(io.StringIO()):
        return track(cfg, Path(folder), quiet=True)


def _scores(summary: dict[str, Any]) -> list[str]:
    return [
        f"{summary['scores'][key]:.3f}" for key in ("precision", "recall", "f1", "idf1", "gospa")
    ]


def lenses() -> Rows:
    """From 3 m up: a ground point, through OpenCV's projection and back through ours."""
    yield "Calibration", "Largest error [m]", "Without the distortion [m]"
    for path in sorted([*_DATA.glob("calibration/*"), *_DATA.glob("pets/camera.yaml")]):
        lens = Lens.load(path)
        camera = Camera.with_lens(lens, (0, 0, 3), LOOKING_DOWN)
        ideal = Camera.with_lens(
            Lens(lens.matrix, lens.width, lens.height), (0, 0, 3), LOOKING_DOWN
        )
        ground = np.mgrid[-4:4:200j, -4:4:200j].reshape(2, -1).T
        ground = ground[camera.visible_ground().contains(ground)]
        rays = np.column_stack([ground, np.full(len(ground), -3.0)]) @ LOOKING_DOWN
        still = np.zeros(3)
        pixels = cv2.projectPoints(rays, still, still, lens.matrix, lens.distortion)[0][:, 0]
        errors = [np.hypot(*(each.to_ground(pixels) - ground).T).max() for each in (camera, ideal)]
        yield path.name, f"{errors[0]:.0e}", f"{errors[1]:.2f}"


def photos() -> Rows:
    """Markers found in real photos: ours / OpenCV's defaults."""
    lights = 1.0, 0.7, 0.3, 0.1
    yield "Dictionary", *(f"{light:.0%} brightness" for light in lights), "Ids that we read"
    for dictionary, names in _PHOTOS.items() if _DATA.exists() else ():
        stock = cv2.aruco.ArucoDetector(dictionary_named(dictionary))
        images = [cv2.imread(str(_DATA / "markers" / name)) for name in names]
        cells, ids = [], set()
        for light in lights:
            dimmed = [
                cv2.cvtColor((light * i).astype(np.uint8), cv2.COLOR_BGR2GRAY) for i in images
            ]
            ours = np.concatenate([read_any_size(grey, dictionary)[0] for grey in dimmed])
            cells.append(f"{len(ours)} / {sum(len(stock.detectMarkers(g)[0]) for g in dimmed)}")
            ids.update(ours.tolist())
        yield dictionary, *cells, sorted(ids)


def marker_paths() -> Rows:
    """Both ways of reading markers, on the images of ten rounds of the default patrol."""
    frames = []

    class Collector(Observer):
        def on_frame(self, record: FrameRecord) -> None:
            frames.extend(shot.frame for shot in record.shots.values())

    with Simulation("rounds=10", observers=[Collector()]) as simulation:
        simulation.reset()
        while not simulation.done:
            simulation.step()
    yield "`detector.fast`", "Markers", "CPU time an image [ms]"
    for fast in (True, False):
        detector, began = MarkerDetector(fast=fast), time.process_time()
        found = sum(len(detector.detect(frame).labels) for frame in frames)
        yield fast, found, f"{1e3 * (time.process_time() - began) / len(frames):.2f}"


def people() -> Rows:
    """PETS 2009 S2L1 with no further keys, video included."""
    yield "Precision", "Recall", "F1", "IDF1", "GOSPA [m]", "Footage [s]", "CPU [s]", "Wall [s]"
    if _DATA.exists():
        names = "s2l1.avi", "camera.yaml", "pose.csv", "truth.csv"
        keys = zip(("footage", "calibration", "poses", "labels"), names, strict=True)
        began = time.process_time()
        summary = _track(*(f"{key}='{_DATA}/pets/{name}'" for key, name in keys))
        spent = f"{time.process_time() - began:.0f}"
        yield *_scores(summary), summary["footage_seconds"], spent, summary["wall_seconds"]


def drones() -> Rows:
    """Four simulated drones' saved images and poses, five rounds, matching within 0.1 m."""
    writer = runpy.run_path(str(_ROOT / "examples/footage/export_simulation.py"))["FootageWriter"]
    yield "Cameras", "Precision", "Recall", "F1", "IDF1", "GOSPA [m]"
    for mount in ("camera.stabilised=true", "camera.stabilised=false"):
        with tempfile.TemporaryDirectory() as parent:
            folder = Path(parent) / "footage"
            with Simulation("rounds=5", "planner=greedy", mount, observers=[writer(folder)]) as run:
                run.reset()
                while not run.done:
                    run.step()
            lists = [
                f"{key}={[f'{folder}/{number}{suffix}' for number in range(4)]}"
                for key, suffix in (("footage", ""), ("calibration", ".yaml"), ("poses", ".csv"))
            ]
            rest = f"labels='{folder}/labels.csv'", "match_distance=0.1", "video.enabled=false"
            summary = _track(*lists, "detector=markers", *rest)
        yield f"`{mount}`", *_scores(summary)


def in_flight() -> Rows:
    """`search` under the worst attack, planner=refined, geometric sensing, seeds 0 to 4."""
    yield "Tracker", "`tracked`", "`estimated_count`, of 30", "`gospa` [m]"
    setting = "+scenario=search +attack=worst_case planner=refined rounds=30"
    for tracker in ("assigned", "phd"):
        overrides = [*setting.split(), "vehicle=kinematic", "sensing=geometric"]
        runs = run_seeds([*overrides, f"tracker={tracker}"], range(5))
        rows = [row for run in runs for row in run.rounds[10:]]
        means = [
            np.mean([row[key] for row in rows]) for key in ("tracked", "estimated_count", "gospa")
        ]
        yield tracker, *(f"{mean:.1f}" for mean in means)


if __name__ == "__main__":
    run_sections(lenses, photos, marker_paths, people, drones, in_flight)
