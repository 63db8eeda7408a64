# Wait on the ground for requests (arm, takeoff, goals, land) until Ctrl-C.
format_version: 1
duration: 86400
on_request: true
reference:
  times: [0]
  positions: [[0, 0, 0]]
wall:  # a panel to practise contact on, out of the way
  point: [3, 2, 1]
  normal: [-1, 0, 0]
  friction: 0.4
  corners: [[3, 1.5, 0], [3, 3, 2.5]]
