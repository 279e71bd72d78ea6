"""What was understood of a recording."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from sim.tables.geodesy import LocalFrame


@dataclass(frozen=True)
class Reading:
    """Its measures are the file's own, before `space_scale` and `time_scale`."""

    file: str
    understood: str  # the format, columns and units
    targets: int
    fixes: int
    seconds: float
    ground: tuple[float, float]  # along x and y [m]
    speed: float  # the median while moving [m/s]
    space_scale: float
    time_scale: float
    origin: LocalFrame | None  # of a geographic recording: the place at the arena's centre
    centre: tuple[float, float]  # of any other: its x and y at the arena's centre [m]
    warnings: list[str] = field(default_factory=list)

    @property
    def played_speed(self) -> float:
        """`speed` in the arena [m/s]."""
        return self.speed * self.space_scale / self.time_scale

    @property
    def line(self) -> str:
        width, height = map(_figure, self.ground)
        line = (
            f"Read {self.file} as {self.understood}; {self.targets:,} "
            f"target{'s' * (self.targets != 1)} in {self.fixes:,} fixes over "
            f"{_figure(self.seconds)} s and {width} x {height} m, typically at "
            f"{float(f'{self.speed:.2g}'):g} m/s"
        )
        if self.origin:
            line += f", around {self.origin.latitude:.6f}, {self.origin.longitude:.6f}"
        if (self.space_scale, self.time_scale) != (1, 1):
            line += f"; played at {self.played_speed:.2g} m/s"
        return f"{line}."

    def summary(self) -> dict[str, Any]:
        return {
            "reading": self.line,
            "targets": self.targets,
            "fixes": self.fixes,
            "seconds": self.seconds,
            "ground_m": list(self.ground),
            "typical_speed_m_s": self.speed,
            "space_scale": self.space_scale,
            "origin": None if self.origin is None else vars(self.origin),
            "centre_m": None if self.origin else list(self.centre),
            "warnings": self.warnings,
        }


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{round(value, 4):.3g}"
