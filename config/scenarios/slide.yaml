# Slide round a rectangle and across it, on a wall that is turned 5° from what the vehicle is told.
format_version: 1
duration: 200  # an upper bound: the run ends with the task
reference:
  times: [0, 3]
  positions: [[0, 0, 0], [0, 0, 1]]
inspection:  # what the vehicle is told
  points: [[1.5, 0, 1], [1.5, -0.5, 1], [1.5, -0.5, 1.3], [1.5, 0, 1.3], [1.5, 0, 1], [1.5, -0.5, 1.3]]
  normal: [-1, 0, 0]
  slide: true
wall:  # what is really there
  point: [1.5, 0, 1]
  normal: [-1, 0.07, 0.0525]
  friction: 0.4
