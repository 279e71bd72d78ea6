"""Ground vehicles that wander, stay in the arena and keep clear of each other."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Annotated

import numpy as np

from perception.arrays import FloatArray
from perception.box import Box
from sim.errors import InputError
from sim.typed import Between
from sim.world.targets.motion import TargetMotion, TargetState
from sim.world.targets.placement import MAX_COUNT, Points, admit, along_edge, as_rows, scatter
from sim.world.targets.steering import part_way, steer

_LONGEST_STEP = 0.25  # [s]
_SHORTEST_STEP = 0.005  # [s]
_LONGEST_MOVE = 0.2  # in one step [radii]
_REACH = 1.0  # gap at which a vehicle starts to steer away [radii]
_AVOIDANCE = 2.0  # weight of a full push, against 1 for driving straight on
_SHARPEST_TURN = 0.45  # of steering, in one step [rad]


class Wander(TargetMotion):
    """Each vehicle has its own speed and a heading that drifts at random.

    The model moves in fixed steps and interpolates between them, so the times at which it is
    asked do not change it. A vehicle slows only where steering would not keep it clear.
    """

    def __init__(
        self,
        count: Annotated[int, Between(0, MAX_COUNT)] = 30,
        min_speed: Annotated[float, Between(0, 50)] = 0.075,
        max_speed: Annotated[float, Between(0, 50)] = 0.225,
        turn_noise: Annotated[float, Between(0, 10)] = 0.25,
        arrival_rate: Annotated[float, Between(0, 100)] = 0.0,
        departure_rate: Annotated[float, Between(0, 100)] = 0.0,
    ) -> None:
        if min_speed > max_speed:
            raise ValueError(
                f"min_speed={min_speed:g} is more than targets.max_speed={max_speed:g}: "
                f"choose 0 to {max_speed:g}."
            )
        self.count = count
        self.min_speed, self.max_speed = min_speed, max_speed
        self.turn_noise = turn_noise
        self.arrival_rate, self.departure_rate = arrival_rate, departure_rate
        self.closed = arrival_rate == departure_rate == 0

    def start(self, arena: Box, radius: float, rng: np.random.Generator) -> TargetState:
        fastest = _LONGEST_MOVE * radius / _SHORTEST_STEP
        if self.max_speed > fastest:
            raise InputError(
                f"targets.max_speed={self.max_speed:g} is too fast for scene.target_radius="
                f"{radius:g}: choose {fastest:g} or less."
            )
        self._rng, self._radius, self._room = rng, radius, arena.grown(-radius)
        self._corners = np.array([self._room.low, self._room.high], dtype=float)
        self._step = min(_LONGEST_STEP, _LONGEST_MOVE * radius / max(self.max_speed, 1e-9))
        self._steps_done = 0
        self._ids_used = self.count
        # One entry a vehicle, at the start of the current step.
        self._points, self._headings = self._place(arena)
        self._ids = np.arange(self.count)
        self._speeds = rng.uniform(self.min_speed, self.max_speed, self.count)
        self._leaving = np.zeros(self.count, dtype=bool)
        self._plan_step(())
        return self.advance(0.0, ())

    def advance(self, time: float, footprints: Sequence[Box]) -> TargetState:
        steps = time / self._step
        while self._steps_done + 1 <= steps:
            self._steps_done += 1
            self._points = self._points + self._moves
            self._headings = self._headings + self._turns
            if self.departure_rate:
                self._depart()
            if self.arrival_rate:
                self._arrive()
            self._plan_step(footprints)
        share = steps - self._steps_done
        positions, headings = np.empty((len(self._ids), 2)), np.empty(len(self._ids))
        step = self._points, self._headings, self._moves, self._turns
        part_way(*step, share, self._corners, positions, headings)
        return TargetState(time, self._ids, positions, headings)

    def id_count(self, duration: float) -> int:
        """Arrivals are held to this ceiling, five standard deviations above their mean."""
        if not self.arrival_rate:
            return self.count
        mean = self.arrival_rate * duration
        return self.count + math.ceil(mean + 5 * math.sqrt(mean))

    def _place(self, arena: Box) -> tuple[Points, FloatArray]:
        """Where the vehicles start, and their headings [rad]."""
        points = scatter(self.count, arena, self._radius, self._rng)
        return points, self._rng.uniform(-np.pi, np.pi, self.count)

    def _intent(self, footprints: Sequence[Box]) -> tuple[Points, FloatArray]:
        """Where each vehicle would go if it were alone, as a direction and a speed [m/s]."""
        return np.exp(1j * self._headings), self._speeds

    def _plan_step(self, footprints: Sequence[Box]) -> None:
        wishes, speeds = self._intent(footprints)
        if self.departure_rate:
            wishes = np.where(self._leaving, self._exits()[0], wishes)
        count = len(wishes)
        drifts = self._rng.normal(0.0, self.turn_noise * math.sqrt(self._step), count)
        vehicles = self._points, self._headings, wishes, speeds * self._step, self._leaving, drifts
        manners = self._radius, _REACH * self._radius, _AVOIDANCE, _SHARPEST_TURN
        self._turns, self._moves = np.empty(count), np.empty(count, dtype=complex)
        steer(*vehicles, self._corners, *manners, self._turns, self._moves)

    def _exits(self) -> tuple[Points, FloatArray]:
        """The direction and distance [m] from each vehicle to its nearest wall."""
        rows = as_rows(self._points)
        distances = np.hstack([rows - self._room.low, self._room.high - rows])
        return np.array([-1, -1j, 1, 1j])[distances.argmin(axis=1)], distances.min(axis=1)

    def _depart(self) -> None:
        """Some vehicles set off for the nearest wall; those that have reached it are gone."""
        chance = -math.expm1(-self.departure_rate * self._step)
        self._leaving |= self._rng.random(len(self._ids)) < chance
        stay = ~self._leaving | (self._exits()[1] > 1e-9)
        self._ids, self._points = self._ids[stay], self._points[stay]
        self._headings, self._speeds = self._headings[stay], self._speeds[stay]
        self._leaving = self._leaving[stay]

    def _arrive(self) -> None:
        """New vehicles appear at free places on the edge, heading for the centre."""
        due = min(
            self._rng.poisson(self.arrival_rate * self._step),
            self.id_count(self._steps_done * self._step) - self._ids_used,
            MAX_COUNT - len(self._ids),
        )
        if due == 0 or self._room.area == 0:
            return
        present = len(self._ids)
        places = along_edge(self._room, self._rng.random(due + 8))  # spares, as some are taken
        self._points = admit(self._points, places, self._radius)[: present + due]
        inward = complex(*(self._room.low + self._room.high) / 2) - self._points[present:]
        new = len(inward)
        self._ids = np.append(self._ids, self._ids_used + np.arange(new))
        self._ids_used += new
        self._headings = np.append(self._headings, np.angle(inward))
        speeds = self._rng.uniform(self.min_speed, self.max_speed, new)
        self._speeds = np.append(self._speeds, speeds)
        self._leaving = np.append(self._leaving, np.zeros(new, dtype=bool))
