# Slide round 60° of the outside of a tank of 1 m radius.
format_version: 1
duration: 200  # an upper bound: the run ends with the task
reference:
  times: [0, 3]
  positions: [[0, 0, 0], [0, 0, 1]]
inspection:  # what the vehicle is told: a point every 15°, each with its normal
  points: [[1.634, -0.5, 1], [1.534, -0.259, 1], [1.5, 0, 1], [1.534, 0.259, 1], [1.634, 0.5, 1]]
  normals: [[-0.866, -0.5, 0], [-0.966, -0.259, 0], [-1, 0, 0], [-0.966, 0.259, 0], [-0.866, 0.5, 0]]
  slide: true
wall:  # what is really there
  point: [1.5, 0, 1]
  normal: [-1, 0, 0]
  radius: 1
  friction: 0.4
