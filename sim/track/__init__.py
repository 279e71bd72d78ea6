"""Tracks from a user's own footage: `python -m sim.track`."""
