"""Vehicles that travel in loose groups, which now and then split or merge."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np

from perception.arrays import FloatArray
from perception.box import Box
from sim.typed import Between
from sim.world.targets.placement import MAX_COUNT, Points, as_rows, close_pairs, gather
from sim.world.targets.wander import Wander

_ROOM = 1.7  # a herd of n has this times sqrt(n) as its radius [target radii]
_COURSE_NOISE = 0.4  # of a herd's course, as a share of `turn_noise`
_STEPS_PER_COURSE = 4  # in which a herd moves under one target radius
_ALIGN_TIME = 0.5  # in which a member falls in with its herd [s]


class Herds(Wander):
    """Each herd drifts at its own pace, and turns away from walls and other herds.

    A member follows its herd's course, and hurries back once it is near the rim. A herd splits
    across its course, and the two nearest merge, so that their number stays within one of `herds`.
    """

    def __init__(
        self,
        count: Annotated[int, Between(0, MAX_COUNT)] = 30,
        min_speed: Annotated[float, Between(0, 50)] = 0.075,
        max_speed: Annotated[float, Between(0, 50)] = 0.225,
        turn_noise: Annotated[float, Between(0, 10)] = 0.25,
        arrival_rate: Annotated[float, Between(0, 100)] = 0.0,
        departure_rate: Annotated[float, Between(0, 100)] = 0.0,
        herds: Annotated[int, Between(1, MAX_COUNT)] = 3,
        regroup_rate: Annotated[float, Between(0, 1)] = 0.005,
    ) -> None:
        super().__init__(count, min_speed, max_speed, turn_noise, arrival_rate, departure_rate)
        self.herds, self.regroup_rate = herds, regroup_rate

    def _place(self, arena: Box) -> tuple[Points, FloatArray]:
        herds = min(self.herds, self.count)
        self._herd = np.arange(self.count) % max(herds, 1)  # of each vehicle
        self._members = np.arange(self.count)  # the ids that `_herd` is about
        self._courses = self._rng.uniform(-np.pi, np.pi, herds)  # [rad]
        self._paces = self._new_paces(herds)  # [m/s]
        spread = _ROOM * self._radius * math.sqrt(self.count / max(herds, 1))
        points = gather(self._herd, spread, arena, self._radius, self._rng)
        return points, self._courses[self._herd]

    def _intent(self, footprints: Sequence[Box]) -> tuple[Points, FloatArray]:
        if not self.closed:
            self._admit_newcomers()
        if not len(self._points):
            return super()._intent(footprints)
        if self._rng.random() < self.regroup_rate * len(self._courses) * self._step:
            self._regroup()
        centres, radii = self._extents()
        if self._steps_done % _STEPS_PER_COURSE == 0:
            self._steer(centres, radii)
        inward = (centres[self._herd] - self._points) / radii[self._herd]
        urge = np.clip(3 * np.abs(inward) - 2, 0, 2)  # none in the inner two thirds
        drift = (self._paces * np.exp(1j * self._courses))[self._herd]
        wanted = drift + self.max_speed / 2 * urge * np.exp(1j * np.angle(inward))
        turn = np.angle(wanted * np.exp(-1j * self._headings)) * self._step / _ALIGN_TIME
        speeds = np.clip(np.abs(wanted), self.min_speed, self.max_speed)
        return np.exp(1j * (self._headings + turn)), speeds

    def _new_paces(self, count: int) -> FloatArray:
        """In the lower half of the range, so that stragglers can catch up."""
        return self._rng.uniform(self.min_speed, (self.min_speed + self.max_speed) / 2, count)

    def _extents(self) -> tuple[Points, FloatArray]:
        """Each herd's centre and radius [m]."""
        sizes = np.bincount(self._herd)
        x, y = (np.bincount(self._herd, axis) for axis in as_rows(self._points).T)
        return np.asarray((x + 1j * y) / sizes, complex), _ROOM * self._radius * np.sqrt(sizes)

    def _steer(self, centres: Points, radii: FloatArray) -> None:
        """Mirror each course that leads into a wall or another herd.

        Herds that only steered along these would end up in the corners, or all in one crowd.
        """
        noise = _COURSE_NOISE * self.turn_noise * math.sqrt(_STEPS_PER_COURSE * self._step)
        courses = self._rng.normal(self._courses, noise)
        rows, reach = as_rows(centres), radii[:, None] - self._radius / 2
        walls = 1.0 * (rows - reach < self._room.low) - (rows + reach > self._room.high)
        away = 2 * walls.view(complex)[:, 0]  # a wall outweighs a herd
        first, second = close_pairs(centres, 2 * radii.max())
        apart = centres[first] - centres[second]
        push = (np.abs(apart) < radii[first] + radii[second]) * np.exp(1j * np.angle(apart))
        np.add.at(away, first, push)
        np.subtract.at(away, second, push)
        blocked = (away * np.exp(-1j * courses)).real < 0
        self._courses = np.where(blocked, 2 * np.angle(away) + np.pi - courses, courses)

    def _regroup(self) -> None:
        sizes = np.bincount(self._herd)
        surplus = len(sizes) - min(self.herds, len(self._herd))
        can_split = surplus <= 0 and sizes.max() > 1
        can_merge = surplus >= 0 and len(sizes) > 1
        if can_split and (not can_merge or self._rng.random() < 0.5):
            self._split(int(sizes.argmax()))
        elif can_merge:
            self._merge()

    def _split(self, herd: int) -> None:
        """The half on the left of the course bears left, and the rest right."""
        members, course = np.flatnonzero(self._herd == herd), self._courses[herd]
        leftwards = (self._points[members] * np.exp(-1j * course)).imag
        self._herd[members[np.argsort(leftwards)[len(members) // 2 :]]] = len(self._courses)
        self._courses = np.append(self._courses, course + np.pi / 4)
        self._courses[herd] -= np.pi / 4
        self._paces = np.append(self._paces, self._new_paces(1))

    def _merge(self) -> None:
        centres, radii = self._extents()
        reach = radii.max()
        while not (pairs := close_pairs(centres, reach)).size:
            reach *= 2
        first, second = pairs[:, np.abs(centres[pairs[0]] - centres[pairs[1]]).argmin()]
        self._herd[self._herd == second] = first
        self._drop_empty_herds()

    def _admit_newcomers(self) -> None:
        """A newcomer founds a herd while there are too few, and otherwise joins the nearest."""
        if np.array_equal(self._members, self._ids):
            return
        self._herd, self._members = self._herd[np.isin(self._members, self._ids)], self._ids
        self._drop_empty_herds()
        for new in range(len(self._herd), len(self._ids)):
            if len(self._courses) < self.herds:
                herd = len(self._courses)
                self._courses = np.append(self._courses, self._headings[new])
                self._paces = np.append(self._paces, self._new_paces(1))
            else:
                herd = self._herd[np.abs(self._points[:new] - self._points[new]).argmin()]
            self._herd = np.append(self._herd, herd)

    def _drop_empty_herds(self) -> None:
        kept, self._herd = np.unique(self._herd, return_inverse=True)
        self._courses, self._paces = self._courses[kept], self._paces[kept]
