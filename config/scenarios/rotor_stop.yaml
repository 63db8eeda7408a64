# A rotor stops in hover. The right outcome is a landing on the other five.
format_version: 1
duration: 40
reference:
  times: [0, 3]
  positions: [[0, 0, 0], [0, 0, 1.5]]
rotor_stop: {rotor: 2, time: 8}
