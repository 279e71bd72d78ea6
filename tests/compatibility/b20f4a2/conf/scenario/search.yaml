# @package _global_
# Look-alike targets, of which the tracker is told nothing.
# targets.arrival_rate and targets.departure_rate let them come and go.
defaults:
  - override /detector: blobs
  - override /tracker: phd

prior:
  known: false
