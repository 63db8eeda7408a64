# Wait on the ground for requests (arm, takeoff, goals, land) until Ctrl-C.
format_version: 1
duration: 86400
on_request: true
reference:
  times: [0]
  positions: [[0, 0, 0]]
