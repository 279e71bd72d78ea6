# @package _global_
# PX4 or ArduCopter vehicles, real or simulated, flown in real time. See docs/validation.md.
vehicle:
  _target_: sim.vehicles.mavlink.fleet.MavlinkFleet
  channel: ${link}
  team_size: ${team.size}
  # One a drone: udpin:HOST:PORT, udpout:HOST:PORT, tcp:HOST:PORT or serial:DEVICE:BAUD.
  endpoints: null  # null listens on 127.0.0.1, port 14540 + drone
  allow_hardware: false  # true opens and arms endpoints that are not loopback, and takes all for real
  system_ids: null  # one a drone; null takes the first autopilot heard at each endpoint
  origins: null  # of the local frames, as [[x, y, z], ...] [m]; null asks GPS if arena.centre
  # is set, and is otherwise the ground below each start
  rate: 20.0  # of set-points and of poses [Hz]
  connect_timeout: 15.0  # for every vehicle to report a pose [s]
  takeoff_timeout: 90.0  # to arm and climb, and again to reach the stations [s]
  silence_timeout: 1.0  # without a position, after which a drone counts as failed [s]
  lost_timeout: 8.0  # without a word from any vehicle, after which the run fails [s]
  hang_timeout: 10.0  # without a call from the mission loop, after which set-points stop [s]
  battery_reserve: 0.2  # charge below which a drone leaves the plan and lands; take-off needs twice it
  airframe: crazyflie  # or x500: what sim.autopilot simulates, and sim.validate flies in lockstep

# Faults apply to each packet, in each direction.
link:
  latency: 0.0  # one way [s]
  jitter: 0.0  # further delay, uniform from 0 to this [s]
  loss: 0.0  # share of packets lost, 0 to 1
  reorder: 0.0  # share of packets held 0.1 s longer, so that others overtake them, 0 to 1
  blackouts: []  # as [{drone: 1, start: 6, duration: 5}], on the mission clock [s]
  key_file: null  # holds the MAVLink 2 signing key: 64 hexadecimal digits, or a passphrase
  key_env: null  # or the name of an environment variable that holds it
