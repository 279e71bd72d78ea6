# Targets follow a recording, centred on the arena. docs/inputs.md lists the formats.
_target_: sim.world.targets.replay.Replay
file: null        # a table, a workbook, GPX or SUMO data, or a folder with one file a target
fps: null         # [frames/s] for files that count frames; null: as the file shows, or else 25
space_scale: 1.0  # [m in the arena per m in the file]
time_scale: 1.0   # [s in the run per s in the file]; 2 is half speed
skip: 0.0         # [s of the file] passed over at the start
max_gap: null     # [s of the file] a target unseen for longer is absent; null: 10 usual intervals
encoding: null    # code page of a file that is not Unicode, such as cp1251
date_order: null  # dmy, mdy or ymd, for dates like 01/02/2024
columns: null     # headings or numbers from 1, with units, as {t: 1, id: robot, x: "3:cm", y: "4:cm"}
sheet: null       # of a workbook; null: the first with the most known headings
keep_strays: false  # true keeps the few fixes that lie far from all others
