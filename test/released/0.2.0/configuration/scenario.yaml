format_version: 1
duration: 0.1
measured_from: 0.0
on_request: false
reference:
  times: [0.0, 3.0]
  positions:
  - [0.0, 0.0, 0.0]
  - [0.0, 0.0, 1.0]
  roll_deg: []
  pitch_deg: []
  yaw_deg: []
  relative: false
inspection:
  points:
  - [1.5, 0.0, 1.0]
  - [1.5, -0.5, 1.0]
  - [1.5, -0.5, 1.3]
  - [1.5, 0.0, 1.3]
  - [1.5, 0.0, 1.0]
  - [1.5, -0.5, 1.3]
  normal: [-1.0, 0.0, 0.0]
  hold: 5.0
  slide: true
wall:
  point: [1.5, 0.0, 1.0]
  normal: [-1.0, 0.07, 0.0525]
  stiffness: 1000000.0
  damping: 1000.0
  friction: 0.4
  corners: []
  snags: []
faults:
  mass_scale: 1.0
  inertia_scale: 1.0
  thrust_scale: 1.0
  servo_offset_deg: 0.0
  extra_latency: 0.0
  extra_delay: 0.0
  extra_motor_lag: 0.0
  extra_servo_delay: 0.0
  slope_deg: 0.0
  camera_rate: 0.0
  newest_frame_only: false
  mocap_wrong_body: false
  mocap_two_bodies: false
  motors_swapped: false
  servo_reversed: false
  servo_wrong_joint: false
  force_three_axis: false
  mocap_gap: []
  mocap_stall: []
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
  twist_reversed: []
  clock_ahead: []
  clock_behind: []
  force_gap: []
  force_nan: []
  force_frozen: []
  force_numb: []
  force_reversed: []
  servo_reading_frozen: []
  servo_jam: []
  imu_frozen: []
  imu_reversed: []
  imu_gap: []
  imu_rate_only: []
  agent_stall: []
  pilot_takeover: 0.0
  battery_life: 0.0
