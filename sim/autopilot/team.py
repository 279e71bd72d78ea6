"""The simulated vehicles and their physics, kept level with a clock."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack

import numpy as np

from sim.autopilot.arducopter import ArduCopterCommander
from sim.autopilot.commander import Commander
from sim.autopilot.drift import Drift
from sim.autopilot.px4 import Px4Commander
from sim.autopilot.reports import Snapshot
from sim.autopilot.settings import TeamPlan
from sim.autopilot.vehicle import COMPONENT, Vehicle
from sim.seeds import stream
from sim.vehicles.air import Air
from sim.vehicles.bodies import Bodies
from sim.vehicles.controller import Controller
from sim.vehicles.crazyflie import CONTROL_RATE
from sim.vehicles.mavlink.endpoints import LOOPBACK, Endpoint
from sim.vehicles.mavlink.link import Link
from sim.vehicles.mavlink.ports import Port, open_port

PERIOD = 1 / CONTROL_RATE  # [s]
_MAX_SPEED = 8.0  # [m/s]
_COMMANDERS: dict[str, type[Commander]] = {"px4": Px4Commander, "ardupilot": ArduCopterCommander}


class Team:
    def __init__(
        self, plan: TeamPlan, now: float, opener: Callable[[Endpoint], Port] = open_port
    ) -> None:
        count, options = len(plan.origins), plan.options
        self.commanders: list[Commander] = []
        self.vehicles: list[Vehicle] = []  # one for each link: the mission's first
        self.drift = Drift(options.drift, count, PERIOD, stream(plan.seed, "autopilot drift"))
        self._plan = plan
        self._booted = now
        self._steps = 0
        self._rest_height = plan.airframe.height / 2
        for kind, origin in zip(plan.kinds, plan.origins, strict=True):
            commander = _COMMANDERS[kind](origin, plan.parameters(len(self.commanders)))
            commander.prompt = kind != "px4" or not options.stock
            commander.located = not options.start_delay
            self.commanders.append(commander)
        links = [(drone, end, plan.link) for drone, end in enumerate(plan.endpoints)]
        if options.gcs_port is not None:  # the pilot's own radio, which our faults do not touch
            gcs = Endpoint("udpout", LOOPBACK, options.gcs_port)
            links += [(drone, gcs, plan.link.without_faults()) for drone in range(count)]
        with ExitStack() as resources:
            rngs = stream(plan.seed, "autopilot link").spawn(len(links))
            for (drone, endpoint, faults), rng in zip(links, rngs, strict=True):
                link = Link(opener(endpoint), (drone + 1, COMPONENT), faults, drone, rng)
                resources.callback(link.close)
                link.blackouts.epoch = now
                self.vehicles.append(Vehicle(self.commanders[drone], link, drone + 1))
            pads = np.column_stack([plan.origins[:, :2], [self._rest_height] * count])
            self.bodies = Bodies(pads, plan.airframe)
            resources.callback(self.bodies.close)
            self._resources = resources.pop_all()
        self._controller = Controller(count, max_speed=_MAX_SPEED, airframe=plan.airframe)
        self._air = Air(plan.wind, count, PERIOD, stream(plan.seed, "fleet"))

    def tick(self, now: float) -> None:
        """Take the physics steps that are due, listen, and report."""
        uptime = (now - self._booted) * self._plan.options.clock_speed
        while (self._steps + 1) * PERIOD <= uptime:
            self._step()
        for vehicle in self.vehicles:
            vehicle.listen(now, uptime)
        state, count = self.bodies.state(), len(self.commanders)
        estimates = state.positions + self.drift.errors
        for index, vehicle in enumerate(self.vehicles):
            drone = index % count
            snapshot = Snapshot(
                self._steps * PERIOD,
                estimates[drone],
                state.velocities[drone],
                state.world_from_body[drone],
                state.angular_velocities[drone],
                self._plan.site,
            )
            vehicle.report(now, snapshot)

    def close(self) -> None:
        self._resources.close()

    def _step(self) -> None:
        state, uptime = self.bodies.state(), self._steps * PERIOD
        self.drift.step()
        estimates = state.positions + self.drift.errors
        heights = (state.positions[:, 2] - self._rest_height).tolist()
        wanted = np.zeros((3, len(self.commanders), 3))  # positions, velocities, accelerations
        running = np.zeros(len(self.commanders), dtype=bool)
        for drone, commander in enumerate(self.commanders):
            commander.located |= uptime - PERIOD < self._plan.options.start_delay <= uptime
            goal = commander.steer(
                uptime, estimates[drone], state.velocities[drone], heights[drone]
            )
            if goal is not None:
                setpoint, running[drone] = goal.seen_from(estimates[drone]), True
                wanted[:, drone] = setpoint.positions, setpoint.velocities, setpoint.accelerations
        wanted[0] += self.drift.wander - self.drift.errors
        rpm = self._controller.rpm(state, wanted[0], wanted[1], wanted[2], running)
        self.bodies.drive(rpm, self._air.blow())
        self.bodies.step()
        self._steps += 1
