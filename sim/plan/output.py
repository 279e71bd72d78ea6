"""The plan as text and as JSON."""

from __future__ import annotations

import json

from rich.cells import cell_len

from sim.plan.outcome import Outcome, Request
from sim.tables import printable

COMPASS = {"forward": "east", "back": "west", "left": "north", "right": "south"}


def as_json(request: Request, outcome: Outcome) -> str:
    ids = request.robots.ids
    document = {
        "plan": dict(zip(ids, outcome.moves, strict=True)),
        "attacked": [ids[robot] for robot in outcome.attack.robots],
        "value": outcome.attack.value,
        "value_unattacked": outcome.value_unattacked,
        "upper_bound": outcome.plan.upper_bound,
        "attack_exact": bool(outcome.attack.exact),
    }
    if outcome.waypoints is not None:
        document["waypoints"] = {
            name: {"latitude": latitude, "longitude": longitude}
            for name, (latitude, longitude) in zip(
                ids, outcome.waypoints.round(8).tolist(), strict=True
            )
        }
    return json.dumps(document, indent=2)


def _with_compass(move: str) -> str:
    return f"{move} ({COMPASS[move]})" if move in COMPASS else move


def as_text(request: Request, outcome: Outcome) -> str:
    ids = [printable(name) for name in request.robots.ids]
    width = max(map(cell_len, ["robot", *ids]))
    moves = ["move", *outcome.moves]
    if outcome.waypoints is not None:
        moves = [f"{'move':<15}  {'latitude':>11}  {'longitude':>12}"] + [
            f"{_with_compass(move):<15}  {north:11.7f}  {east:12.7f}"
            for move, (north, east) in zip(outcome.moves, outcome.waypoints.tolist(), strict=True)
        ]
    lines = [
        f"{name}{' ' * (width - cell_len(name))}  {move}"
        for name, move in zip(["robot", *ids], moves, strict=True)
    ]
    attack, bound = outcome.attack, outcome.plan.upper_bound
    attacked = ", ".join(ids[robot] for robot in attack.robots) or "nobody"
    after = f"{attack.value:.6g}"
    if not attack.exact:
        attacked += " (the worst found; not proven the worst)"
        after += f" (no attack leaves less than {attack.lower_bound or 0:.6g})"
    if bound is None:
        ceiling = f"none from {request.planner}; refined and optimal prove one"
    else:
        ceiling = f"{bound:.6g}" + (" (this plan is optimal)" if outcome.plan.optimal else "")
    facts = {
        "worst attack": attacked,
        "value before": f"{outcome.value_unattacked:.6g} of {request.targets.weights.sum():.6g}",
        "value after": after,
        "upper bound": ceiling,
    }
    return "\n".join([*lines, "", *(f"{name:<12}  {fact}" for name, fact in facts.items())])
