# The paper's inspection: touch a wall at x = 6 m at three heights.
format_version: 1
duration: 200  # an upper bound: the run ends with the task
reference:
  times: [0, 5]
  positions: [[0, 0, 0], [0, 0, 1]]
inspection:  # what the vehicle is told
  points: [[6, 0, 1], [6, 0, 2], [6, 0, 3]]
  normal: [-1, 0, 0]
  hold: 5
wall:  # what is really there; leave it out for an absent wall
  point: [6, 0, 0]
  normal: [-1, 0, 0]
  stiffness: 1.0e+6
  damping: 1.0e+3
  friction: 0.3
