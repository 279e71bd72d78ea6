"""Cameras that lie."""

from sim.failures.spoof.attack import Spoof

__all__ = ["Spoof"]
