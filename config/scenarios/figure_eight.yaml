# Three figures of eight with the body level: the rotors alone give the lateral force.
format_version: 1
duration: 40
reference:
  times: [0, 5]
  positions: [[0, 0, 0], [0, 0, 1]]
  sway:  # added to the waypoints
    start: 5
    end: 38
    amplitudes: [2.0, 1.0, 0.0]
    periods: [8, 4, 8]
