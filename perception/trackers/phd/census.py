"""`UnseenDensity` by its name in b20f4a2, so that programs written against that keep working."""

from perception.trackers.phd.unseen import UnseenDensity

Census = UnseenDensity
