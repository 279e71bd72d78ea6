import numpy as np
import pytest
from PIL import Image

from perception import Camera
from perception.camera import LOOKING_DOWN
from sim.config.build import build_mission
from sim.config.compose import compose
from sim.errors import InputError
from sim.world import photo
from sim.world.photo import read_photo

QUARTERS = np.array([[(250, 0, 0), (0, 250, 0)], [(0, 0, 250), (250, 250, 0)]], np.uint8)


@pytest.mark.parametrize("shape", [(20, 30), (1500, 1000)])
def test_a_photo_lies_under_the_arena_as_a_camera_would_take_it(tmp_path, shape):
    file = tmp_path / "Übersicht 1.png"
    Image.fromarray(QUARTERS).resize(shape, Image.Resampling.NEAREST).save(file)
    ground = build_mission(compose([f"scene.ground='{file}'"])).ground
    view = ground.view(Camera(np.array([0, 0, 10.0]), LOOKING_DOWN, 100.0, 100, 100))
    for inset in (2, 44):
        corners = np.ix_([inset, -1 - inset], [inset, -1 - inset])
        np.testing.assert_allclose(view[corners], QUARTERS, atol=2)


def test_reads_photos_as_people_save_them(tmp_path):
    turned = Image.Exif()
    turned[0x0112] = 6  # a quarter turn clockwise
    Image.fromarray(np.rot90(QUARTERS)).save(tmp_path / "turned.png", exif=turned)
    assert np.array_equal(read_photo(tmp_path / "turned.png"), QUARTERS)
    Image.fromarray(np.array([[0, 2000, 4000]], np.uint16)).save(tmp_path / "deep.tif")
    assert read_photo(tmp_path / "deep.tif")[0, :, 1] == pytest.approx([0, 127, 255], abs=1)
    Image.new("RGBA", (1, 1), (255, 0, 0, 0)).save(tmp_path / "clear.png")
    assert read_photo(tmp_path / "clear.png").tolist() == [[[128, 128, 128]]]
    Image.new("CMYK", (8, 8), (255, 0, 0, 0)).save(tmp_path / "print.jpg")
    assert read_photo(tmp_path / "print.jpg")[0, 0] == pytest.approx([0, 255, 255], abs=3)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("none.jpg", "No such file"),
        ("text.jpg", "is no image"),
        ("half.jpg", "truncated"),
        ("large.png", "more than 10,000 pixels"),
    ],
)
def test_a_bad_photo_is_refused_before_the_run(tmp_path, monkeypatch, name, words):
    monkeypatch.setattr(photo, "MAX_PIXELS", 10_000)
    (tmp_path / "text.jpg").write_text("<html>")
    Image.new("L", (101, 100)).save(tmp_path / "large.png")
    half = tmp_path / "half.jpg"
    Image.fromarray(np.random.default_rng(0).integers(256, size=(99, 99), dtype="u1")).save(half)
    half.write_bytes(half.read_bytes()[:2000])
    with pytest.raises(InputError, match=f"^scene.ground=.*{name}.*{words}"):
        build_mission(compose([f"scene.ground='{tmp_path / name}'"]))
