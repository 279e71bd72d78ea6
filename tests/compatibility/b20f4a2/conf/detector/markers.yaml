# ArUco markers, found by OpenCV.
_target_: perception.markers.MarkerDetector
height: ${scene.target_height}  # of the markers above the ground [m]
radius: ${scene.target_radius}  # of the disc that holds a marker and its white border [m]
pixel_sigma: 0.35  # error of a marker's centre on each axis [px]
