"""A video or a folder of images, read one picture at a time."""

from __future__ import annotations

import logging
import re
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import av
import numpy as np

from perception.arrays import FloatArray, Image
from sim.errors import InputError
from sim.tables.compact_times import looks_like_date
from sim.tables.table import Cells, Table
from sim.track.clock import TIME, UNIX_TIME, Clock, as_seconds, usual_interval
from sim.track.images import ImageReader

log = logging.getLogger(__name__)

_IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".webp", ".pgm", ".ppm")


@dataclass(frozen=True)
class FootageImage:
    number: int  # from 1
    time: float  # on the footage's clock [s]
    load: Callable[[], Image]  # RGB; a picture that is passed over is never converted


class Video:
    end_doubt = 0.5  # of the length that a file declares [s]

    def __init__(self, path: Path, fps: float | None) -> None:
        self.path, self._fps, self._said_turned = path, fps, False
        with self._open() as file:
            stream = file.streams.video[0]
            rate = float(stream.average_rate or stream.guessed_rate or 25)
            self._count = stream.frames  # 0 where the file does not say
            seconds = 0.0
            if stream.duration and stream.time_base:
                seconds = float(stream.duration * stream.time_base)
            elif file.duration and len(file.streams) == 1:
                seconds = file.duration / av.time_base
            self._is_avi, self._warned = file.format.name == "avi", False
            if self._is_avi:  # FFmpeg shortens a cut file's duration to fit it
                seconds = self._count / rate
        self.interval = 1 / (fps or rate)  # [s]
        self.first = 0.0  # [s]
        self.last = (seconds * rate - 1) * self.interval if seconds else None  # as declared [s]

    def pictures(self) -> Generator[FootageImage]:
        number, time, origin = 0, -self.interval, None
        with self._open() as file:
            file.streams.video[0].thread_type = "SLICE"
            try:
                for number, frame in enumerate(file.decode(video=0), start=1):
                    before, stamp = time, None if self._fps else self._stamp(frame)
                    if number == 1 and stamp is None and not self._fps:
                        raise InputError(f"{self.path} holds no times: give its rate with fps.")
                    if _turns(frame) and not self._said_turned:
                        self._say_turned(_turns(frame))
                    origin = stamp if origin is None else origin
                    time = before + self.interval
                    if stamp is not None and origin is not None and stamp - origin > before:
                        time = stamp - origin
                    if frame.is_corrupt or time - before > max(10 * self.interval, 1.0):
                        self._warn_of_damage(time)
                    yield FootageImage(number, time, partial(_upright, frame))
            except av.FFmpegError as error:
                raise self._broken(number, time, str(error.strerror)) from error
        short = self.last is not None and time < self.last - max(self.end_doubt, 3 * self.interval)
        if not number or (short and number != self._count):
            raise self._broken(number, time, "it is cut short")

    def _stamp(self, frame: av.VideoFrame) -> float | None:
        """AVI stores no times of display, and FFmpeg's guesses at them come out of order [s]."""
        ticks = frame.dts if self._is_avi and frame.dts is not None else frame.pts
        return None if ticks is None or not frame.time_base else float(ticks * frame.time_base)

    def _warn_of_damage(self, time: float) -> None:
        if not self._warned:
            self._warned = True
            log.warning("Warning: %s has damaged or missing frames at %.1f s.", self.path, time)

    def _say_turned(self, turns: int) -> None:
        self._said_turned = True
        log.warning(
            "Warning: %s is turned by %d degrees, as its rotation tag asks: the calibration and "
            "the poses must be for the picture that a player shows.",
            *(self.path, 90 * turns),
        )

    def _broken(self, number: int, time: float, cause: str) -> InputError:
        if not number:
            return InputError(f"{self.path} is a broken video, with no frame that can be read.")
        return InputError(
            f"{self.path} is broken after frame {number}, at {time:.2f} s ({cause}): copy the "
            "video again, or stop before there with end."
        )

    def _open(self) -> av.container.InputContainer:
        try:
            options = {"protocol_whitelist": "file"}  # a playlist must not reach the network
            file = av.open(f"file:{self.path}", options=options, metadata_errors="ignore")
        except av.FFmpegError as error:
            raise InputError(
                f"{self.path} cannot be read as a video ({error.strerror}): it is broken, or a "
                "file of another kind."
            ) from error
        if not file.streams.video or file.format.name == "tty":  # FFmpeg would play a text file
            file.close()
            raise InputError(f"{self.path} holds no video: give a video, or a folder of images.")
        return file


class ImageFolder:
    end_doubt = 0.0

    def __init__(self, path: Path, fps: float | None, pose_times: FloatArray, clock: Clock) -> None:
        """Times come from `fps`, else from the names, else from a pose file's row for each."""
        self.path = path
        images = (file for file in path.iterdir() if file.suffix.lower() in _IMAGE_SUFFIXES)
        files = sorted((file for file in images if file.name[0] != "."), key=_natural)
        if not files:
            raise InputError(f"{path} holds no images: they end in {', '.join(_IMAGE_SUFFIXES)}.")
        if (times := _times_in_names(files, clock)) is not None:
            files, times = [files[index] for index in np.argsort(times)], np.sort(times)
        if fps:
            times = np.arange(len(files)) / fps
        elif times is None and len(pose_times) == len(files):
            times = pose_times
        elif times is None:
            raise InputError(
                f"{path} gives no times for its {len(files)} images: set fps, name each by its "
                "time (12.400.png), or give the pose file one row for each."
            )
        self._files, self._times, self._reader = files, times, ImageReader(files)
        self.interval = usual_interval(times) or 1.0
        self.first, self.last = float(times[0]), float(times[-1])

    def pictures(self) -> Generator[FootageImage]:
        for index, file in enumerate(self._files):
            load = partial(self._reader.read, file)
            yield FootageImage(index + 1, float(self._times[index]), load)


Footage = Video | ImageFolder


def open_footage(path: Path, fps: float | None, pose_times: FloatArray, clock: Clock) -> Footage:
    if path.is_dir():
        return ImageFolder(path, fps, pose_times, clock)
    if not path.is_file():
        raise InputError(f"footage={path} does not exist: give a video, or a folder of images.")
    return Video(path, fps)


def _turns(frame: av.VideoFrame) -> int:
    """Quarter turns: a phone stores its pictures on their side, with a note."""
    return int(round(getattr(frame, "rotation", 0) / 90) % 4)


def _upright(frame: av.VideoFrame) -> Image:
    picture = np.rot90(frame.to_ndarray(format="rgb24"), _turns(frame))
    return np.ascontiguousarray(picture, dtype=np.uint8)


def _natural(file: Path) -> list[str]:
    """Sorts 9.png before 10.png."""
    return [part.rjust(24, "0") for part in re.split(r"(\d+)", file.name)]


def _times_in_names(files: list[Path], clock: Clock) -> FloatArray | None:
    """Dates, seconds with a decimal point, or Unix times. Small numbers only count the images."""
    dates = [re.sub(r"^\D*", "", file.stem) for file in files]  # as in IMG_20240131_140500
    if all(map(looks_like_date, dates)):
        cells = {"t": Cells(TIME, "names", "", dates)}
        return clock.read(Table(files[0].parent, range(1, len(files) + 1), cells, "", True, False))
    if not all(re.fullmatch(r"\d{1,19}(\.\d+)?", file.stem) for file in files):
        return None
    numbers = np.array([float(file.stem) for file in files])
    timed = numbers.min() >= UNIX_TIME or any("." in file.stem for file in files)
    return as_seconds(numbers) if timed else None
