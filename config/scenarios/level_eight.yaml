# A level figure of eight, 3 m by 1.2 m in 8 s, measured once it has reached its full size.
format_version: 1
duration: 26
measured_from: 6
reference:
  times: [0, 3]
  positions: [[0, 0, 0], [0, 0, 1]]
  sway: {start: 3, end: 33, amplitudes: [1.5, 0.6, 0], periods: [8, 4, 8]}
