"""Follows targets through one camera's looks, and checks that camera against itself."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import median

import numpy as np

from perception.box import Box
from perception.defence.scorecard import Check, Outcomes
from perception.defence.sightings import Sighting, View, area_of, bounds, is_inside
from perception.defence.tolerances import Tolerances
from perception.detector import Detections
from perception.matching import assign
from perception.polygon import Region

_GATE = 3.0  # look-alikes are followed up to this many times the top speed
_ACCELERATION = 10.0  # that no drone exceeds sideways [m/s^2]
_RIM = 0.15  # beyond the searched ground, where a target may still be seen in part [widths]
_SWAY = 0.1  # of a view as its camera tilts [widths]

_Key = tuple[int, bool]  # a target, and whether that number is its label
_Look = tuple[float, Detections, set[_Key]]  # with its time [s] and its targets


@dataclass(slots=True)
class _Track:
    time: float  # of the last detection [s]
    place: complex  # [m]
    variance: float  # [m^2]
    places: list[complex] = field(default_factory=list)  # in this interval, and their sums
    times: float = 0.0
    variances: float = 0.0
    jumped: bool = False
    blinked: bool = False
    outside: bool = False
    earlier: Sighting | None = None

    @property
    def is_new(self) -> bool:
        return len(self.places) == 1 and self.earlier is None

    @property
    def middle(self) -> complex:
        """After a jump it is the median, or one misread label would fail every later check too."""
        places = self.places
        if self.jumped:
            return complex(median(p.real for p in places), median(p.imag for p in places))
        return sum(places) / len(places)


class CameraTracks:
    def __init__(self, camera: int, tolerances: Tolerances, numbers: Iterator[int]) -> None:
        """`numbers` names look-alikes, and is shared by all cameras."""
        self._widest: tuple[float, float, Region] | None = None  # area, time and ground
        self._camera, self._tolerances, self._numbers = camera, tolerances, numbers
        self._tracks: dict[_Key, _Track] = {}
        self._last: _Look | None = None
        self._path: deque[tuple[float, complex]] = deque(maxlen=3)  # of the ground's centre
        self._leaps: list[bool] = []  # in this interval
        self._looks = 0  # in this interval
        self._claimed = 0.0  # the largest variance in this interval [m^2]

    def add(self, time: float, look: Detections) -> None:
        self._looks += 1
        area = area_of(look.searched)
        if self._widest is None or area > self._widest[0]:
            self._widest = area, time, look.searched
        box, width, seen = bounds(look.searched), math.sqrt(area), set[_Key]()
        if len(look.positions):
            seen.update(self._follow(time, look, box, _RIM * width if area > 0 else math.inf))
        last, self._last = self._last, (time, look, seen)
        if last is not None and last[2] != seen:
            self._note_blinks(last, self._last)
        if 0 < area < math.inf:
            self._note_leap(time, box, width)

    def _follow(self, time: float, look: Detections, box: Box, rim: float) -> list[_Key]:
        """Add each detection to its track. It may lie up to `rim` [m] outside the box."""
        tolerances, tracks = self._tolerances, self._tracks
        places = [complex(x, y) for x, y in look.positions.tolist()]
        variances = [xx if xx > yy else yy for (xx, _), (_, yy) in look.covariances.tolist()]
        if (claimed := max(variances)) > self._claimed:
            self._claimed = claimed
        if claimed > tolerances.largest_variance:
            variances = [min(variance, tolerances.largest_variance) for variance in variances]
        if look.labels is None:
            keys = self._associate(time, places, max(variances))
        else:
            keys = [(label, True) for label in look.labels.tolist()]
        left, right, bottom, top = (
            box.x_min - rim,
            box.x_max + rim,
            box.y_min - rim,
            box.y_max + rim,
        )
        for key, place, variance in zip(keys, places, variances, strict=True):
            track = tracks.get(key)
            if track is None:
                track = tracks[key] = _Track(time, place, variance)
            elif (moved := abs(place - track.place)) > tolerances.tolerance:  # the least reach
                track.jumped |= moved > tolerances.reach(
                    time - track.time, variance + track.variance
                )
            if not (left < place.real < right and bottom < place.imag < top):
                track.outside |= rim < math.inf
            track.time, track.place, track.variance = time, place, variance
            track.times += time
            track.places.append(place)
            track.variances += variance
        return keys

    def end_interval(self, outcomes: Outcomes) -> View | None:
        """None if the camera was off."""
        camera, tolerances, sightings = self._camera, self._tolerances, []
        tracks, self._tracks = self._tracks, {}
        for key, track in tracks.items():
            if track.jumped or not track.is_new:
                outcomes.add(Check.JUMP, camera, camera, track.jumped)
            outcomes.add(Check.BLINK, camera, camera, track.blinked)
            if not (count := len(track.places)):
                continue
            outcomes.add(Check.OUTSIDE, camera, camera, track.outside)
            (target, labelled), time, place = key, track.times / count, track.middle
            fleeting = self._looks > 2 and (track.is_new or (track.jumped and count <= 2))
            variance = track.variances / count**2
            sighting = Sighting(camera, target, labelled, time, place, variance, fleeting)
            sightings.append(sighting)
            if (earlier := track.earlier) is not None:
                noise = 2 * math.sqrt(sighting.variance + earlier.variance)
                moved = max(abs(sighting.place - earlier.place) - noise, 0.0)
                tolerances.speeds[camera].append(moved / max(sighting.time - earlier.time, 1e-9))
            self._tracks[key] = _Track(track.time, track.place, track.variance, earlier=sighting)
        for failed in [True] * sum(self._leaps) or self._leaps[:1]:
            outcomes.add(Check.LEAP, camera, camera, failed)
        if sightings:
            outcomes.add(Check.SILENCE, camera, camera, failed=False)
            tolerances.variances[camera] = self._claimed
        view = None if self._widest is None else View(camera, *self._widest[1:], sightings)
        if view is not None and view.width > 0:
            tolerances.widths[camera] = view.width
        self._widest, self._looks, self._claimed, self._leaps = None, 0, 0.0, []
        return view

    def _associate(self, time: float, places: list[complex], variance: float) -> list[_Key]:
        known = [(key, track) for key, track in self._tracks.items() if not key[1]]
        found = {}
        if known and places:
            reach = self._tolerances.reach
            gates = [reach(_GATE * (time - t.time), variance + t.variance) for _, t in known]
            gaps = np.abs(np.subtract.outer(places, [track.place for _, track in known]))
            rows, columns = assign(np.where(gaps <= gates, gaps, max(gates)))
            found = {
                row: known[column][0]
                for row, column in zip(rows.tolist(), columns.tolist(), strict=True)
                if gaps[row, column] <= gates[column]
            }
        return [found.get(row) or (next(self._numbers), False) for row in range(len(places))]

    def _note_blinks(self, earlier: _Look, later: _Look) -> None:
        """Targets that are in only one of two looks, though well inside the ground of both."""
        (then, before, seen_before), (time, look, seen) = earlier, later
        blinked = []
        for key in (seen ^ seen_before) & self._tracks.keys():
            track, other = self._tracks[key], before if key in seen else look
            margin = self._tolerances.reach(time - then, track.variance)
            if is_inside(other.searched, track.place, margin):
                blinked.append(key)
        # Look-alikes that all give way to others at once have jumped.
        came = [key for key in blinked if key in seen]
        replaced = look.labels is None and not seen & seen_before and 0 < len(came) < len(blinked)
        replaced = replaced and all(self._tracks[key].is_new for key in came)
        for key in blinked:
            self._tracks[key].blinked = True
            self._tracks[key].jumped |= replaced and len(blinked) > 2

    def _note_leap(self, time: float, box: Box, width: float) -> None:
        """Whether the searched ground is too far from where it was heading."""
        centre = complex(box.x_min + box.x_max, box.y_min + box.y_max) / 2
        tolerances, path = self._tolerances, self._path
        path.append((time, centre))
        if len(path) < 3 or not tolerances.variances:
            return
        (first, start), (then, last), _ = path
        if first < then:
            ratio = (time - then) / (then - first)
            swerve = _ACCELERATION * (time - then) * (time - first) / 2 + _SWAY * width
            excess = abs(centre - last - ratio * (last - start)) - swerve
            gain = 1 + (1 + ratio) ** 2 + ratio**2  # of the variance, by extrapolating
            self._leaps.append(
                excess > 0
                and excess > tolerances.reach(0.0, gain * tolerances.variance_of(self._camera))
            )
