"""Which of the forecast's paths each leg catches, with a quick way for small teams."""

from sim.coverage.paths import cover, distinct_paths

__all__ = ["cover", "distinct_paths"]
