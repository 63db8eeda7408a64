# Take off to 1 m and stay there.
format_version: 1
duration: 20
reference:
  times: [0, 5]
  positions: [[0, 0, 0], [0, 0, 1]]
