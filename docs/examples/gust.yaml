# Fly 2 m while turning, meet a push, and lose MoCap for 0.15 s on a vehicle 5% too heavy.
format_version: 1
duration: 20
reference:
  times: [0, 4, 10]
  positions: [[0, 0, 0], [0, 0, 1], [2, 0, 1]]
  yaw_deg: [0, 0, 90]
push:
  times: [10, 12, 16, 18]
  forces: [[0, 0, 0], [8, 0, 0], [8, 0, 0], [0, 0, 0]]
faults:
  mass_scale: 1.05
  mocap_gap: [[14, 0.15]]
