"""The simulated world, the round loop, and the commands."""

from sim import aliases

aliases.install()
