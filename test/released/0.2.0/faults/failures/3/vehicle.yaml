/**:
  ros__parameters:
    format_version: 1
    airframe:
      mass: 3.5
      inertia: [0.147, 0.155, 0.251]
      arm_length: 0.385
      thrust_coefficient: 0.0015
      torque_coefficient: 4.59e-05
      max_rotor_speed_hz: 108.0
      first_arm_deg: 30.0
      first_rotor_spin: ccw
    servo: {time_constant: 0.02, delay: 0.035, max_rate_deg: 300.0, min_deg: -60.0,
      max_deg: 60.0, feedback: false, joint: ''}
    motor: {time_constant: 0.04, delay: 0.015}
    aerodynamics:
      rotor_drag: 0.002
      flapping: 0.0001
      frame_drag: [0.05, 0.05, 0.1]
    tool:
      tip: [0.6, 0.0, 0.0]
      stiffness: 1000.0
      damping: 20.0
    mocap:
      body: ''
      velocities: false
      rate: 100.0
      latency: 0.012
      scale: 1.0
      up_axis: z
      marker_position: [0.0, 0.0, 0.0]
      marker_rpy_deg: [0.0, 0.0, 0.0]
      position_variance: [4.099e-07, 2.838e-07, 2.11e-08]
      attitude_variance_deg2: [0.0012, 0.0011, 0.0011]
      velocity_variance: [2.05e-06, 1.419e-06, 1.05e-07]
      rate_variance_deg2: [0.0024, 0.0022, 0.0022]
    imu:
      enabled: true
      rpy_deg: [0.0, 0.0, 0.0]
      variance: 0.0004
      acceleration_variance: 0.16
    force_sensor:
      sign: 1
      rpy_deg: [0.0, 0.0, 0.0]
      position: [0.0, 0.0, 0.0]
      carried_mass: 0.15
      carried_position: [0.36, 0.0, 0.0]
      max_force: 500.0
      variance: [0.09, 0.09, 0.09]
      bias: [0.1, 0.1, 0.1]
      moment_variance: 0.0009
    gains:
      position_p: [60.0, 60.0, 70.0]
      position_d: [9.0, 9.0, 9.5]
      position_i: [5.0, 5.0, 5.0]
      attitude_p: [95.0, 95.0, 16.0]
      attitude_d: [13.0, 13.0, 6.0]
      attitude_i: [5.0, 5.0, 2.0]
      force_observer: [4.3, 4.3, 3.5]
      force_smoothing: [0.06, 0.06, 0.0]
      moment_observer: [4.0, 4.0, 2.0]
    estimator: {jerk_density: 6.0, angular_jerk_density: 100.0, gate_distance: 0.1,
      gate_angle_deg: 20.0, coast_time: 0.25, inertial_time: 1.2, relocation_time: 0.5}
    wrench_filter: {source: sensor, tare_time: 0.5, cutoff_hz: 3.0, sensor_timeout: 0.05,
      observer_bandwidth: 0.0}
    controller: {integral_limit: 4.0, max_lean_deg: 20.0}
    selector: {margin: 1.0, relaxation: 0.3333333333333333, c1: 0.5, c2: 0.5, moment_margin: 0.3,
      hysteresis: 0.6, tilt_back_delay: 0.4, smoothing_tilt_deg: 15.0, sign_change_delay: 0.3}
    lut: {path: '', step_deg: 1.0}
    contact: {depth: 0.02, force: 5.0, hold: 5.0, force_limit: 25.0, approach_speed: 0.02,
      slide_speed: 0.05, search_distance: 0.07, clearance: 0.25, detection_force: 0.2,
      position_bandwidth: 5.0, attitude_bandwidth: 7.0}
    supervisor:
      takeoff_height: 1.0
      idle_thrust: 0.1
      ramp_time: 1.0
      max_speed: 1.0
      max_acceleration: 1.0
      max_turn_rate_deg: 45.0
      landing_speed: 0.3
      geofence_min: [-50.0, -50.0, -0.5]
      geofence_max: [50.0, 50.0, 50.0]
      max_tilt_deg: 45.0
      timeout: 0.12
      stream_timeout: 0.25
      check_takeoff: true
      require_actuator_ready: true
    px4:
      thrust_model_factor: 0.0
      motor_order: [1, 2, 3, 4, 5, 6]
      servo_channels: [1]
      motor_port: main
      servo_port: main
      servo_low_deg: [-60.0]
      servo_high_deg: [60.0]
      handover_mode: land
      handover_tilt_deg: 10.0
      system_id: 1
      topic_prefix: /fmu
      versioned_topics: true
    flaws:
      centre_of_mass: [-0.0016, 0.0064, -0.011779999999999999]
      thrust_spread: 0.0512
      rotor_shares: [1.0, 1.0, 1.0, 1.0, 1.0, 1.0]
      servo_zero_deg: 0.0
      mounting_error_deg: 1.17
      motor_asymmetry: 0.2975
      battery_sag: 0.006560000000000001
      wake_loss: 0.07672
      ground_effect: 0.05712
      servo_backlash_deg: 0.694
      drag_scale: 1.9599999999999997
      gyro_bias: 0.00615
      accelerometer_bias: 0.03515
      force_drift: 0.333
      stamp_jitter: 0.0013700000000000001
      leg_height: 0.11699999999999999
