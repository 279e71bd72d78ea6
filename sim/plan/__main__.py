"""Plan one round for your own robots and targets, against the worst loss of ALPHA robots."""

from __future__ import annotations

import argparse
import json
import logging
import sys
from collections.abc import Sequence
from pathlib import Path

import planning
from planning.arrays import FloatArray
from sim.command import command
from sim.errors import InputError
from sim.plan.inputs import ROBOT_NAMES, TARGET_NAMES, read_robots, read_targets, understood
from sim.plan.maps import save_geojson, save_missions
from sim.plan.outcome import Outcome, Request, plan_round
from sim.plan.output import as_json, as_text
from sim.plan.plausibility import warnings_about
from sim.tables import printable
from sim.tables.geodesy import LocalFrame
from sim.tables.naming import Naming
from sim.tables.table import MAX_METRES

log = logging.getLogger(__name__)

OPTIMAL_TIME_LIMIT = 60.0  # [s] unless told; past about 20 robots a proof can take hours
USUAL_CEILING = 120.0  # [m] for drones without a permit, in many countries
_FURTHEST_ZONE = 200_000.0  # [m]
_PLOT_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg")


def main(arguments: Sequence[str] | None = None) -> None:
    options = _parser().parse_args(arguments)
    if options.plot:
        _check_plot_path(options.plot)
    if options.planner == "optimal" and options.time_limit is None:
        options.time_limit = OPTIMAL_TIME_LIMIT
    naming = _naming(options.columns, options.robot_columns, "--robot-columns", ROBOT_NAMES)
    robots = read_robots(options.robots, options.encoding, naming, options.robot_sheet)
    naming = _naming(options.columns, options.target_columns, "--target-columns", TARGET_NAMES)
    targets = read_targets(
        options.targets, options.encoding, naming, options.target_sheet, robots.origin
    )
    _check_map_paths(options, is_geographic=robots.origin is not None)
    request = Request(
        robots,
        targets,
        options.alpha,
        options.planner,
        options.fly_length,
        options.footprint,
        options.time_limit,
        options.radio_range,
        options.seed,
        planning.Airspace(
            options.separation, _zones(options.no_fly, robots.origin), options.no_fly_margin
        ),
    )
    outcome = plan_round(request)
    for file, noun in ((robots, "robot"), (targets, "target")):
        assert file.table is not None
        print(understood(file.table, file.positions, noun), file=sys.stderr)
    for warning in warnings_about(request):
        print(f"Warning: {printable(warning)}", file=sys.stderr)
    print((as_json if options.json else as_text)(request, outcome), flush=True)
    try:
        _save(request, outcome, options)
    except OSError as error:
        raise InputError(f"{error.filename} cannot be written: {error.strerror}.") from None


def _save(request: Request, outcome: Outcome, options: argparse.Namespace) -> None:
    if options.geojson:
        save_geojson(request, outcome, options.geojson)
    if options.missions:
        save_missions(request, outcome, options.missions, options.altitude, options.altitude_step)
        top = options.altitude + options.altitude_step * (len(outcome.moves) - 1)
        if top > USUAL_CEILING:
            log.warning("Warning: the last robot flies at %g m: check --altitude-step.", top)
    if options.plot:
        from sim.plan.plot import save_plot  # Matplotlib takes longer to load than most plans

        options.plot.parent.mkdir(parents=True, exist_ok=True)
        save_plot(request, outcome, options.plot)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m sim.plan", description=__doc__)
    add = parser.add_argument
    add("robots", type=Path, help="table of id,x,y [m], or of id,lat,lon")
    add("targets", type=Path, help="likewise, and optionally sigma [m] and weight")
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
    add("--columns", metavar="MAP", help="of both files, such as id=name,x=2:cm,y=3:cm")
    for file in ("robot", "target"):
        add(f"--{file}-columns", metavar="MAP", help=f"of the {file}s' file alone")
        add(f"--{file}-sheet", metavar="NAME", help="in a workbook with several")
    add("--geojson", type=Path, metavar="FILE", help="write legs, waypoints and targets for a map")
    add("--missions", type=Path, metavar="FOLDER", help="write a QGroundControl .plan a robot")
    add("--altitude", type=_positive, default=20.0, metavar="M", help="of the first; default 20 m")
    add("--altitude-step", type=_distance, default=3.0, metavar="M", help="default 3 m")
    return parser


def _naming(shared: str | None, own: str | None, flag: str, names: Sequence[str]) -> Naming:
    both = Naming.parse(shared, "--columns", TARGET_NAMES).choices
    choices = {name: choice for name, choice in both.items() if name in names}
    return Naming(flag, choices | dict(Naming.parse(own, flag, names).choices))


def _zones(polygons: Sequence[FloatArray], origin: LocalFrame | None) -> Sequence[FloatArray]:
    """In metres. Their corners are in degrees where the robots are."""
    if origin is None:
        return polygons
    zones = [origin.to_metres(corners) for corners in polygons if abs(corners[:, 0]).max() <= 90]
    if len(zones) < len(polygons) or any(abs(zone).max() > _FURTHEST_ZONE for zone in zones):
        raise InputError(
            f"--no-fly has a corner over {_FURTHEST_ZONE / 1000:g} km from the robots: as they are "
            "in degrees, give each corner as [latitude, longitude]."
        )
    return zones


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


def _check_map_paths(options: argparse.Namespace, is_geographic: bool) -> None:
    geojson, missions = options.geojson, options.missions
    if (geojson or missions) and not is_geographic:
        raise InputError(
            f"{'--geojson' if geojson else '--missions'} needs robots and targets with latitudes "
            "and longitudes. If x and y are degrees, say so with --columns 'lon=x,lat=y'."
        )
    if geojson and (geojson.suffix.lower() not in (".geojson", ".json") or geojson.is_dir()):
        raise InputError(f"--geojson {geojson} must name a file ending in .geojson or .json.")
    if missions and missions.exists() and not missions.is_dir():
        raise InputError(f"--missions {missions} must name a folder.")


def _check_plot_path(path: Path) -> None:
    if path.suffix.lower() not in _PLOT_FORMATS or path.is_dir():
        raise InputError(f"--plot {path} must name a file ending in {', '.join(_PLOT_FORMATS)}.")


if __name__ == "__main__":
    command(main)
