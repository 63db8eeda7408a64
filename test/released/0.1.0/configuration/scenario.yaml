format_version: 1
duration: 0.1
reference:
  times: [0.0, 5.0]
  positions:
  - [0.0, 0.0, 0.0]
  - [0.0, 0.0, 1.0]
  roll_deg: []
  pitch_deg: []
  yaw_deg: []
inspection:
  points:
  - [6.0, 0.0, 1.0]
  - [6.0, 0.0, 2.0]
  - [6.0, 0.0, 3.0]
  normal: [-1.0, 0.0, 0.0]
  hold: 5.0
wall:
  point: [6.0, 0.0, 0.0]
  normal: [-1.0, 0.0, 0.0]
  stiffness: 1000000.0
  damping: 1000.0
  friction: 0.3
faults:
  mass_scale: 1.0
  inertia_scale: 1.0
  thrust_scale: 1.0
  servo_offset_deg: 0.0
  extra_latency: 0.0
  slope_deg: 0.0
  mocap_gap: []
  mocap_zero: []
  mocap_nan: []
  mocap_jump: []
  mocap_frozen: []
  mocap_sign: []
  mocap_flip: []
  stamp_zero: []
  stamp_repeated: []
  stamp_unordered: []
  stamp_back: []
  force_gap: []
  force_nan: []
