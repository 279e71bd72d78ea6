# Targets follow a recording, centred on the arena. docs/inputs.md lists the formats.
_target_: sim.world.targets.replay.Replay
file: null        # path: t,id,x,y, a Movebank or GPS export, or an ETH/UCY file
fps: 25.0         # [frames/s] for files that count frames
space_scale: 1.0  # [m in the arena per m in the file]
time_scale: 1.0   # [s in the run per s in the file]; 2 is half speed
skip: 0.0         # [s of the file] passed over at the start
max_gap: null     # [s of the file] a target unseen for longer is absent; null: 10 usual intervals
encoding: null    # code page of a file that is not Unicode, such as cp1251
date_order: null  # dmy, mdy or ymd, for dates like 01/02/2024
