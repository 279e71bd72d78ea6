"""Checks that a mission's parts fit each other."""

from __future__ import annotations

import dataclasses

import planning
from perception.arrays import FloatArray
from perception.box import Box
from perception.defence import Defence
from perception.markers import DICTIONARY, MARKER_COUNT
from sim.errors import InputError
from sim.mission.mission import Mission
from sim.mission.sensing import BroadcastSensing, GeometricSensing
from sim.typed import run_check
from sim.world.checks import check_world, refuse_image_settings


def check_fit(mission: Mission) -> None:
    settings, moves = mission.settings, mission.moves
    _check_perception(mission)
    options = moves.count + (settings.team.separation > 0 and not moves.hover)
    run_check(mission.planner, "planner", [options] * settings.team.size, settings.alpha)
    legs_key = "trajectories.lengths" if moves.lengths else ""
    run_check(mission.fleet, legs_key, moves.longest, settings.leg.duration, settings.wind)
    run_check(mission.failure, "attack", settings)
    if isinstance(mission.sensing, GeometricSensing):
        refuse_image_settings(settings)
    else:
        check_world(settings, mission.stations, mission.detector)


def check_room(moves: planning.Moves, stations: FloatArray, arena: Box) -> None:
    if not moves.headings:
        return
    legs = dataclasses.replace(moves, samples=0, hover=False)
    offered = legs.offer(stations[:, :2], (arena.low, arena.high))
    stuck = offered.owners[(offered.starts == offered.ends).all(axis=1)]
    if len(stuck):
        key = "trajectories.lengths" if moves.lengths else "leg.length"
        raise InputError(
            f"arena.size={arena.x_max - arena.x_min:g} is too small for {key}="
            f"{min(moves.lengths, default=moves.length):g}: drone {stuck[0]} has no leg that "
            "ends inside. Choose a larger arena or a shorter leg."
        )


def _check_perception(mission: Mission) -> None:
    look = mission.settings.scene.look
    if getattr(mission.detector, "needs_footage", False):
        raise InputError(
            "detector=motion and detector=boxes are for footage, with python -m sim.track: "
            "choose detector=markers or blobs."
        )
    if (dictionary := getattr(mission.detector, "dictionary", DICTIONARY)) != DICTIONARY:
        raise InputError(
            f"detector.dictionary={dictionary} is not what simulated targets carry: choose "
            f"{DICTIONARY}."
        )
    if (
        not getattr(mission.detector, "gives_labels", True)
        and getattr(mission.sensing, "from_cameras", False)
        and getattr(mission.tracker, "needs_labels", False)
    ):
        raise InputError(
            "detector gives no identities, which this tracker needs: choose tracker=phd or "
            "assigned, or detector=markers."
        )
    if isinstance(mission.sensing, BroadcastSensing) and type(mission.defence) is not Defence:
        raise InputError(
            "sensing=broadcast gives the defence no cameras to judge: choose defence=none, "
            "or sensing=camera."
        )
    needed = getattr(mission.detector, "look", look)
    if look != needed:
        raise InputError(
            f"scene.look={look} shows nothing that this detector finds: "
            f"set scene.look={needed}, or choose another detector."
        )
    ids = mission.targets.id_count(mission.rounds * mission.settings.leg.duration)
    if look == "markers" and ids > MARKER_COUNT:
        count = len(mission.first_targets.ids)
        cause = f"targets.count={count}" if count == ids else f"targets, with up to {ids} ids,"
        raise InputError(
            f"{cause} needs more than the {MARKER_COUNT} markers: use fewer, or unmarked targets "
            "with +scenario=search."
        )
