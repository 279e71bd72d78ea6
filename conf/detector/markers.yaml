# ArUco or AprilTag markers, found by OpenCV.
_target_: perception.markers.MarkerDetector
height: ${scene.target_height}  # of the markers above the ground [m]
radius: ${scene.target_radius}  # of the disc that holds a marker and its white border [m]
pixel_sigma: 0.35  # error of a marker's centre on each axis [px]
dictionary: DICT_5X5_1000  # any of OpenCV's; simulated targets carry this one
side: null  # of a printed marker's black square, in place of radius [m]
fast: null  # look for one size only; null does so without side or lens, looking down
