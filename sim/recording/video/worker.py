"""The process that draws and encodes a video. `process.VideoProcess` starts it."""

from __future__ import annotations

import importlib
import pickle
import signal
import sys
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import Any

import cv2

from sim.errors import RunError
from sim.recording.video.encoder import Encoder


def main() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # the run decides when its video ends
        signal.signal(number, signal.SIG_IGN)
    cv2.setNumThreads(1)
    module, _, name = sys.argv[1].rpartition(".")
    make_page = getattr(importlib.import_module(module), name)
    messages = _messages()
    for path, fps, settings, arguments in messages:  # the first one; the rest are calls
        page, drawn = make_page(*arguments), False
        size = page.image.shape[1::-1]
        with closing(Encoder(path, size, fps, settings.crf, settings.encoding)) as encoder:
            for method, arguments in messages:
                # A frame is held back until the next, so that a round's end can still show on it.
                if method == "draw" and drawn:
                    encoder.write(page.image)
                getattr(page, method)(*arguments)
                drawn = drawn or method == "draw"
            if drawn:
                encoder.write(page.image)


def _messages() -> Iterator[Any]:
    with suppress(EOFError, pickle.UnpicklingError):  # the run was killed
        while (message := pickle.load(sys.stdin.buffer)) is not None:
            yield message


if __name__ == "__main__":
    try:
        main()
    except RunError as error:
        sys.exit(str(error))
