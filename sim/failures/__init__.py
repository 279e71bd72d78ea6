"""Options of the `attack` group that need more than the planning problem."""

from sim.failures.base import AttackContext, Failure, Lie, Outage, ReportContext

__all__ = ["AttackContext", "Failure", "Lie", "Outage", "ReportContext"]
