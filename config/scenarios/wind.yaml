# Hover in a gusty wind of 5 m/s.
format_version: 1
duration: 46
measured_from: 6
reference:
  times: [0, 3]
  positions: [[0, 0, 0], [0, 0, 1]]
wind: {velocity: [4, 3, 0], turbulence: 0.3, start: 2}
