import av
import numpy as np
import pytest
from omegaconf import OmegaConf

from sim.errors import InputError
from sim.launch import run_config
from sim.recording.folder import claim_video
from tests.support.runs import fly

COLUMNS = (
    "round,choices,attacked,expected_unattacked,expected,attack_rate,tracked,guaranteed,"
    "true_count,estimated_count,gospa,theorem_ratio"
)


@pytest.fixture(scope="module")
def filmed(tmp_path_factory):
    settings = ["attack=worst_case", "video.enabled=true", "rerun.enabled=true"]
    return fly(tmp_path_factory.mktemp("filmed"), *settings)


def test_the_tables_have_their_promised_columns(filmed):
    assert filmed.bytes("rounds.csv").startswith(COLUMNS.encode())
    for name in ("truth.csv", "estimates.csv", "flight.csv"):
        assert filmed.bytes(name).startswith(b"t,id,x,y")
        assert filmed.table(name)[-1]["t"] == "6.000"
    first = filmed.table("rounds.csv")[0]
    assert first["choices"].split() == list(filmed.plans[0].choices)
    blind = {row["id"] for row in filmed.table("flight.csv")[:4] if row["camera_on"] == "0"}
    assert set(first["attacked"].split()) == blind


def test_the_summary_averages_the_rounds(filmed):
    summary, rows = filmed.summary, filmed.table("rounds.csv")
    assert (summary["format"], summary["status"], summary["sim_seconds"]) == (2, "complete", 6)
    assert summary["choices"]["attack"] == "worst_case"
    assert summary["versions"]["numpy"] == np.__version__
    for column in COLUMNS.split(",")[3:]:
        mean = np.mean([float(row[column]) for row in rows])
        assert summary["mean"][column] == pytest.approx(mean, abs=1e-6)


def test_the_saved_configuration_repeats_the_run(filmed, tmp_path):
    cfg = OmegaConf.load(filmed.folder / ".hydra" / "config.yaml")
    assert OmegaConf.to_container(cfg)["attack"]["budget"] == 2
    cfg.video.enabled = cfg.rerun.enabled = False
    run_config(cfg, tmp_path)
    assert (tmp_path / "rounds.csv").read_bytes() == filmed.bytes("rounds.csv")


def test_the_video_plays_and_blacks_out_the_attacked_cameras(filmed):
    with av.open(filmed.summary["video"]) as video:
        codec = video.streams.video[0].codec_context
        assert (codec.name, codec.pix_fmt) == ("h264", "yuv420p")
        frames = [frame.to_ndarray(format="rgb24") for frame in video.decode(video=0)]
    assert len(frames) == len(filmed.frames) == 30
    for frame, record in zip(frames, filmed.frames, strict=True):
        tiles = [frame[560:700, 24 + 169 * n : 170 + 169 * n] for n in range(4)]
        assert [np.median(tile) > 40 for tile in tiles] == [n in record.shots for n in range(4)]


def test_the_rerun_recording_holds_every_kind_of_thing(filmed):
    recording = filmed.bytes("recording.rrd")
    assert recording.startswith(b"RRF")
    working = min(filmed.frames[0].shots)
    for entity in ("drones", "footprints", "beliefs", "attacks", f"cameras/{working}", "tracked"):
        assert entity.encode() in recording


def test_watching_an_intensity_changes_no_result(tmp_path):
    search = ["+scenario=search", "+attack=occlusion", "camera.rate=2"]
    watched = fly(tmp_path / "a", *search, "video.enabled=true", "rerun.enabled=true")
    assert watched.bytes("rounds.csv") == fly(tmp_path / "b", *search).bytes("rounds.csv")


def test_no_run_overwrites_another(filmed):
    before = {path: path.read_bytes() for path in filmed.folder.rglob("*.*") if path.is_file()}
    with pytest.raises(InputError, match="already holds a run"):
        fly(filmed.folder, "seed=1", "video.enabled=true")
    assert {p: p.read_bytes() for p in filmed.folder.rglob("*.*") if p.is_file()} == before


def test_videos_claimed_at_once_get_different_safe_names(tmp_path):
    paths = {claim_video(tmp_path, {"planner": "../a b"}, 0) for _ in range(5)}
    assert len(paths) == 5
    assert {path.parent for path in paths} == {tmp_path}
