"""`+attack=zones`: failures that depend on where a drone flies."""

from sim.failures.zones.attack import Zones
from sim.failures.zones.zone import Zone

__all__ = ["Zone", "Zones"]
