"""Finished runs and studies, read from their folders. `study` writes and `report` shows them."""
