"""validation.json, and the same for people to read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from sim.stored import write_stored
from sim.tables.text import printable
from sim.validate.criteria import Criterion, Evidence

RESULT_FILE = "validation.json"
REPORT_FILE = "validation.md"
_FAULTS = ("latency", "jitter", "loss", "reorder", "blackouts")


def result_of(
    criteria: Sequence[Criterion], evidence: Evidence, config: Mapping[str, Any]
) -> dict[str, Any]:
    link, lockstep = evidence.link, evidence.lockstep
    failed = [c.name for c in criteria if c.verdict == "fail"]  # the causes, before their effects
    return {
        "format": 1,
        "passed": link["status"] == "complete" and all(c.passed for c in criteria),
        "failed": failed or [c.name for c in criteria if not c.passed],
        "status": link["status"],
        "error": link["error"],
        "rounds_completed": link["rounds_completed"],
        "criteria": [
            {
                "name": c.name,
                "meaning": c.meaning,
                "unit": c.unit,
                "bound": c.bound,
                "limit": c.limit,
                "measured": c.measured,
                "verdict": c.verdict,
                "passed": c.passed,
            }
            for c in criteria
        ],
        "tracked": {
            "link": link["mean"]["tracked"],
            "lockstep": lockstep["mean"]["tracked"] if lockstep else None,
        },
        "seed": config["seed"],
        "link": {fault: config["link"][fault] for fault in _FAULTS},
        "drones": list(evidence.drones),
        "warnings": list(evidence.warnings),
        "firmware": config["autopilot"].get("firmware"),
    }


def save(result: Mapping[str, Any], folder: Path) -> None:
    write_stored(folder / RESULT_FILE, result)
    (folder / REPORT_FILE).write_text(report(result), encoding="utf-8")


def report(result: Mapping[str, Any]) -> str:
    """Markdown, aligned so that it also reads well in a terminal."""
    failed = f": {', '.join(result['failed'])}" if result["failed"] else ""
    link = result["link"]
    blackouts = "".join(
        f" Drone {b['drone']} is blacked out for {b['duration']:g} s from {b['start']:g} s."
        for b in link["blackouts"]
    )
    parts = [
        f"# Validation {'passed' if result['passed'] else 'FAILED' + failed}",
        f"Seed {result['seed']}. Each way: latency {link['latency']:g} s, jitter "
        f"{link['jitter']:g} s, loss {link['loss']:g}, reordering {link['reorder']:g}.{blackouts}",
    ]
    if result["status"] != "complete":
        # Indented as code, since the error may quote a vehicle.
        parts.append(
            "The flight ended early:\n\n"
            + "\n".join(
                f"    {printable(line)}" for line in (result["error"] or "interrupted").splitlines()
            )
        )
    parts.append(_table([_criterion_row(criterion) for criterion in result["criteria"]]))
    if result["tracked"]["lockstep"] is not None:
        parts.append(f"In lockstep, the same seed tracked {result['tracked']['lockstep']:.2f}.")
    if result["drones"]:
        parts.append(_table([_drone_row(drone) for drone in result["drones"]]))
    events = [f"Drone {d['drone']} {e['text']}" for d in result["drones"] for e in d["events"]]
    for title, lines in (("The preflight check warned", result["warnings"]), ("In flight", events)):
        if lines:
            parts.append(f"{title}:\n\n" + "\n".join(f"    {printable(line)}" for line in lines))
    return "\n\n".join(parts) + "\n"


def _criterion_row(criterion: Mapping[str, Any]) -> dict[str, str]:
    return {
        "Criterion": criterion["name"],
        "Meaning": criterion["meaning"],
        "Limit": f"{criterion['bound']} {_quantity(criterion['limit'], criterion['unit'])}",
        "Measured": _quantity(criterion["measured"], criterion["unit"]),
        "Verdict": criterion["verdict"].replace("fail", "FAIL"),
    }


def _drone_row(drone: Mapping[str, Any]) -> dict[str, str]:
    packets = drone["packets"]
    ignored = packets["malformed"] + packets["foreign"] + packets["bad_signature"]
    return {
        "Drone": str(drone["drone"]),
        "Autopilot": drone["autopilot"] or "not heard",
        "Round trip": _quantity(drone["round_trip_s"], "s"),
        "Sent": str(packets["sent"]),
        "Received": str(packets["received"]),
        "Dropped": str(packets["dropped"]),
        "Ignored": str(ignored),
        "Times lost": str(drone["times_lost"]),
    }


def _quantity(value: float | None, unit: str) -> str:
    return "-" if value is None else f"{round(value, 3):g} {unit}".strip()


def _table(rows: Sequence[Mapping[str, str]]) -> str:
    widths = {name: max(len(name), *(len(row[name]) for row in rows)) for name in rows[0]}
    header = {name: name for name in widths}
    rule = {name: "-" * width for name, width in widths.items()}
    return "\n".join(
        "| " + " | ".join(row[name].ljust(width) for name, width in widths.items()) + " |"
        for row in (header, rule, *rows)
    )
