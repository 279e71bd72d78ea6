"""Streams frames into an H.264 file, from a thread of its own."""

from __future__ import annotations

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

import av
import cv2
import numpy as np

from perception.arrays import Image
from sim.errors import RunError

_BACKLOG = 4  # frames that may wait for the encoder, which bounds the memory
_BT601 = 6  # FFmpeg's number for the colour matrix that OpenCV uses
# Each second is written with an index of its own, so a file that is cut short still plays.
_FRAGMENTS = {
    "movflags": "empty_moov+default_base_moof",
    "frag_duration": "1000000",
    "flush_packets": "1",
}


class Encoder:
    def __init__(
        self, path: Path, size: tuple[int, int], fps: Fraction, crf: int, encoding: str = "fast"
    ) -> None:
        self._path = path
        self._file = av.open(f"file:{path}", "w", "mp4", options=_FRAGMENTS)
        self._stream = self._file.add_stream("libx264", fps, _x264_options(crf, encoding))
        self._stream.width, self._stream.height = size
        self._stream.pix_fmt = "yuv420p"
        self._stream.codec_context.colorspace = _BT601
        self._worker = ThreadPoolExecutor(1, "encoder")
        self._waiting: deque[Future[None]] = deque()

    def write(self, image: Image) -> None:
        planes = np.asarray(cv2.cvtColor(image, cv2.COLOR_RGB2YUV_I420), dtype=np.uint8)
        self._waiting.append(self._worker.submit(self._encode, planes))
        self._wait(_BACKLOG)

    def close(self) -> None:
        written = bool(self._waiting)
        if written:
            self._waiting.append(self._worker.submit(self._encode, None))
        self._waiting.append(self._worker.submit(self._file.close))
        self._worker.shutdown()
        self._wait(0)
        if written:
            _join_fragments(self._path)

    def _wait(self, backlog: int) -> None:
        try:
            while len(self._waiting) > backlog:
                self._waiting.popleft().result()
        except av.FFmpegError as error:
            raise RunError(f"{self._path} cannot be written: {error.strerror}.") from error

    def _encode(self, planes: Image | None) -> None:
        """None flushes the frames that the codec still holds."""
        frame = None if planes is None else av.VideoFrame.from_numpy_buffer(planes, "yuv420p")
        self._file.mux(self._stream.encode(frame))


def _x264_options(crf: int, encoding: str) -> dict[str, str]:
    """Neither is ever lossless, which takes a profile that some browsers refuse."""
    if encoding == "small":
        return {"preset": "slow", "crf": str(max(crf, 1)), "rc-lookahead": "20", "threads": "1"}
    # A fixed quantiser spares x264 its look ahead. This one is a little finer than that `crf`,
    # and the deblocking filter, which the preset leaves out, keeps flat areas clean.
    quantiser = str(min(crf + 1, 51))
    return {"preset": "ultrafast", "qp": quantiser, "x264-params": "deblock=2,2", "threads": "1"}


def _join_fragments(path: Path) -> None:
    """Rewrite the file with one index at its start, which every player and editor can seek in."""
    joined = path.with_suffix(".part")
    with suppress(av.FFmpegError, OSError):  # with no room for a copy, the fragments will do
        with (
            av.open(f"file:{path}") as source,
            av.open(f"file:{joined}", "w", "mp4", options={"movflags": "faststart"}) as copy,
        ):
            stream = copy.add_stream_from_template(source.streams.video[0])
            for packet in source.demux():
                if packet.dts is not None:
                    packet.stream = stream
                    copy.mux(packet)
        joined.replace(path)
    joined.unlink(missing_ok=True)
