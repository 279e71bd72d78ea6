# The boxes of your own detector, in the MOT Challenge format. For python -m sim.track.
_target_: sim.track.boxes.BoxFileDetector
file: null  # rows of frame,id,left,top,width,height,confidence; a list for several cameras
min_confidence: 0.25  # boxes below it are passed over; null keeps all
first_frame: null  # the file's number for the footage's first image; null is 1, or 0 if it occurs
height: 1.75  # of a target, roughly; 0 puts each at the middle of its box [m]
width: 0.5  # [m]
