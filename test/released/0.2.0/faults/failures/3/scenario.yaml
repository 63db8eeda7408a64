format_version: 1
duration: 15.0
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
  sway:
    start: 3.0
    end: 27.0
    amplitudes: [1.5, 0.6, 0.0]
    periods: [8.0, 4.0, 8.0]
wind:
  velocity: [2.9475, 3.839, 0.0]
  turbulence: 0.3
  time_constant: 2.0
  start: 0.0
faults:
  mass_scale: 1.0
  inertia_scale: 1.0
  thrust_scale: 1.05
  servo_offset_deg: -0.166
  extra_latency: 0.0
  extra_delay: 0.00907
  extra_motor_lag: 0.0
  extra_servo_delay: 0.00657
  slope_deg: -0.276
  camera_rate: 0.0
  newest_frame_only: false
  mocap_wrong_body: true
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
  stamp_zero:
  - [2.01, 0.34]
  stamp_repeated: []
  stamp_unordered: []
  stamp_back: []
  twist_reversed: []
  clock_ahead: []
  clock_behind: []
  force_gap: []
  force_nan: []
  force_frozen: []
  force_numb:
  - [2.64, 600.0]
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
