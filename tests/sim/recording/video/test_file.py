import os
import signal
import subprocess
import sys
import time
from fractions import Fraction

import av
import numpy as np
import pytest

from sim.errors import RunError
from sim.recording.video import drawing
from sim.recording.video.encoder import Encoder
from sim.recording.video.recorder import VideoRecorder
from tests.support.runs import ENVIRONMENT, fly

SIZE = (320, 240)
_KILLED_WHILE_ENCODING = """
import os, signal, sys, pathlib, fractions, numpy as np
from sim.recording.video.encoder import Encoder
encoder = Encoder(pathlib.Path(sys.argv[1]), (320, 240), fractions.Fraction(15), 23)
for level in range(100):
    encoder.write(np.full((240, 320, 3), 2 * level, np.uint8))
os.kill(os.getpid(), signal.SIGKILL)
"""


def frames_of(path):
    with av.open(str(path)) as video:
        return [frame.to_ndarray(format="rgb24") for frame in video.decode(video=0)]


@pytest.mark.parametrize("encoding", ["fast", "small"])
@pytest.mark.parametrize("crf", [0, 23])
def test_a_finished_file_suits_a_browser(tmp_path, encoding, crf):
    path = tmp_path / "a.mp4"
    encoder, image = Encoder(path, SIZE, Fraction(15), crf, encoding), drawing.blank(*SIZE)
    for level in range(40):
        image[:] = 6 * level  # as a page does, the one image is drawn over
        encoder.write(image)
    encoder.close()
    content = path.read_bytes()
    assert content.index(b"moov") < content.index(b"mdat")
    with av.open(str(path)) as video:
        stream = video.streams.video[0]
        assert stream.codec_context.profile in ("Constrained Baseline", "Main", "High")
        assert (stream.frames, stream.duration * stream.time_base) == (40, Fraction(40, 15))
    levels = [frame.mean() for frame in frames_of(path)]
    assert levels == pytest.approx(6 * np.arange(40), abs=4)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_a_killed_encoder_leaves_all_but_its_last_seconds(tmp_path):
    command = [sys.executable, "-c", _KILLED_WHILE_ENCODING, tmp_path / "a.mp4"]
    assert subprocess.run(command, env=ENVIRONMENT).returncode == -signal.SIGKILL
    levels = [frame.mean() for frame in frames_of(tmp_path / "a.mp4")]
    assert len(levels) >= 100 - 2 * 15
    assert levels == pytest.approx(2 * np.arange(len(levels)), abs=4)


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_the_video_of_a_killed_run_is_finished(tmp_path):
    command = [sys.executable, "-m", "sim.run", "rounds=999", "camera.rate=1", "hydra.run.dir=."]
    deadline = time.monotonic() + 300
    with subprocess.Popen(command, cwd=tmp_path, env=ENVIRONMENT) as run:
        while run.poll() is None and not any(v.stat().st_size for v in tmp_path.glob("*/*.mp4")):
            time.sleep(0.05)
        run.kill()
    (video,) = tmp_path.glob("videos/*.mp4")
    while b"mvex" in video.read_bytes()[:2000]:  # the mark of a file in fragments
        assert time.monotonic() < deadline
        time.sleep(0.05)
    assert len(frames_of(video)) >= 1


def test_a_run_says_when_its_video_has_died(tmp_path, monkeypatch):
    def kill(recorder, *_):
        os.kill(recorder._video._process.pid, getattr(signal, "SIGKILL", signal.SIGTERM))

    monkeypatch.setattr(VideoRecorder, "on_start", kill, raising=False)
    with pytest.raises(RunError, match="the video stopped: its process ended"):
        fly(tmp_path, "video.enabled=true", "camera.rate=1")
