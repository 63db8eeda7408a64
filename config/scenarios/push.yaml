# The paper's nominal interaction: take off to 1 m, then the force of Table III.
format_version: 1
duration: 80
reference:
  times: [0, 5]
  positions: [[0, 0, 0], [0, 0, 1]]
  yaw_deg: [0, 0]
push:  # body frame, N
  times: [0, 20, 38, 60, 80]
  forces: [[0, 0, 0], [0, 0, 0], [0, -8, 10], [-10, 7, 2], [-6, -8, 0]]
