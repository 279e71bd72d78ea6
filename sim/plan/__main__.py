"""Plan one round for your own robots and targets, against the worst loss of ALPHA robots."""

from __future__ import annotations

import argparse
import json
from collections.abc import Sequence
from pathlib import Path

import planning
from planning.arrays import FloatArray
from sim.command import command
from sim.errors import InputError
from sim.plan.inputs import read_robots, read_targets
from sim.plan.outcome import Request, plan_round
from sim.plan.output import as_json, as_text
from sim.tables.table import MAX_METRES

OPTIMAL_TIME_LIMIT = 60.0  # [s] unless told; past about 20 robots a proof can take hours
_PLOT_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def main(arguments: Sequence[str] | None = None) -> None:
    options = _parser().parse_args(arguments)
    if options.plot:
        _check_plot_path(options.plot)
    if options.planner == "optimal" and options.time_limit is None:
        options.time_limit = OPTIMAL_TIME_LIMIT
    request = Request(
        read_robots(options.robots, options.encoding),
        read_targets(options.targets, options.encoding),
        options.alpha,
        options.planner,
        options.fly_length,
        options.footprint,
        options.time_limit,
        options.radio_range,
        options.seed,
        planning.Airspace(options.separation, options.no_fly, options.no_fly_margin),
    )
    outcome = plan_round(request)
    print((as_json if options.json else as_text)(request, outcome), flush=True)
    if options.plot:
        from sim.plan.plot import save_plot  # Matplotlib takes longer to load than most plans

        options.plot.parent.mkdir(parents=True, exist_ok=True)
        save_plot(request, outcome, options.plot)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m sim.plan", description=__doc__)
    add = parser.add_argument
    add("robots", type=Path, help="table of id,x,y [m]")
    add("targets", type=Path, help="table of id,x,y [m], and optionally sigma [m] and weight")
    add("--alpha", type=int, required=True, help="how many robots may fail")
    add("--planner", choices=planning.PLANNERS, default="refined", help="default refined")
    add("--fly-length", type=_positive, default=3.0, metavar="M", help="of a move; default 3 m")
    add("--footprint", type=_positive, default=3.0, metavar="M", help="its side; default 3 m")
    add("--time-limit", type=_positive, metavar="S", help="for the planner, and for the attacker")
    add("--radio-range", type=_positive, metavar="M", help="for the distributed planner")
    add("--separation", type=_distance, default=0.0, metavar="M", help="kept between robots")
    add("--no-fly", type=_polygons, default=(), metavar="POLYGONS", help="[[[x,y],[x,y],...],...]")
    add("--no-fly-margin", type=_distance, default=0.5, metavar="M", help="default 0.5 m")
    add("--seed", type=int, default=0, help="for planners that draw at random; default 0")
    add("--encoding", help="code page of files that are not Unicode, such as cp1251")
    add("--plot", type=Path, metavar="FILE", help=f"draw the plan: {', '.join(_PLOT_FORMATS)}")
    add("--json", action="store_true", help="print JSON")
    return parser


def _positive(text: str) -> float:
    try:
        if 0 < float(text) <= MAX_METRES:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} must be a number above 0, up to {MAX_METRES:g}")


def _distance(text: str) -> float:
    return 0.0 if text in ("0", "0.0") else _positive(text)


def _polygons(text: str) -> Sequence[FloatArray]:
    try:
        return planning.Airspace(no_fly=json.loads(text)).no_fly
    except (TypeError, ValueError) as error:
        form = "give a list of polygons, as [[[0,0],[2,0],[0,2]]]"
        raise argparse.ArgumentTypeError(f"{form} ({error})") from error


def _check_plot_path(path: Path) -> None:
    if path.suffix.lower() not in _PLOT_FORMATS or path.is_dir():
        raise InputError(f"--plot {path} must name a file ending in {', '.join(_PLOT_FORMATS)}.")


if __name__ == "__main__":
    command(main)
