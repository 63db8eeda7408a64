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
    servo: {time_constant: 0.02, max_rate_deg: 300.0, min_deg: -60.0, max_deg: 60.0,
      feedback: false}
    motor: {time_constant: 0.03}
    aerodynamics:
      rotor_drag: 0.002
      flapping: 0.0001
      frame_drag: [0.05, 0.05, 0.1]
    tool:
      tip: [0.6, 0.0, 0.0]
      stiffness: 1000.0
      damping: 20.0
    mocap:
      velocities: false
      rate: 100.0
      latency: 0.012
      scale: 1.0
      up_axis: z
      marker_position: [0.0, 0.0, 0.05]
      marker_rpy_deg: [0.0, 0.0, 0.0]
      position_variance: [4.099e-07, 2.838e-07, 2.11e-08]
      attitude_variance_deg2: [0.0012, 0.0011, 0.0011]
      velocity_variance: [2.05e-06, 1.419e-06, 1.05e-07]
      rate_variance_deg2: [0.0024, 0.0022, 0.0022]
    imu:
      enabled: false
      rpy_deg: [0.0, 0.0, 0.0]
      variance: 1.0e-05
    force_sensor:
      sign: -1
      rpy_deg: [0.0, 90.0, 0.0]
      position: [0.15, 0.0, 0.0]
      max_force: 500.0
      variance: [0.0025, 0.0025, 0.0025]
      bias: [0.1, 0.1, 0.1]
      moment_variance: 1.0e-06
    gains:
      position_p: [12.0, 12.0, 20.0]
      position_d: [6.0, 6.0, 8.0]
      position_i: [6.0, 6.0, 10.0]
      attitude_p: [40.0, 40.0, 15.0]
      attitude_d: [10.0, 10.0, 7.0]
      attitude_i: [20.0, 20.0, 5.0]
    estimator: {jerk_density: 6.0, angular_jerk_density: 100.0, gate_distance: 0.1,
      gate_angle_deg: 20.0, coast_time: 0.25, relocation_time: 0.5}
    wrench_filter: {source: sensor, tare_time: 0.5, cutoff_hz: 10.0, sensor_timeout: 0.05,
      observer_bandwidth: 0.0}
    controller: {integral_limit: 4.0, max_lean_deg: 20.0}
    selector: {margin: 1.0, relaxation: 0.3333333333333333, c1: 0.5, c2: 0.5, moment_margin: 0.3,
      hysteresis: 0.6, tilt_back_delay: 0.4, sign_change_delay: 0.3}
    lut: {path: '', step_deg: 1.0}
    contact: {depth: 0.02, force: 5.0, hold: 5.0, force_limit: 25.0, approach_speed: 0.004,
      search_distance: 0.07, clearance: 0.25, detection_force: 0.2, position_bandwidth: 5.0,
      attitude_bandwidth: 7.0}
    supervisor:
      takeoff_height: 1.0
      idle_thrust: 0.1
      ramp_time: 1.0
      max_speed: 1.0
      max_acceleration: 1.0
      max_turn_rate_deg: 45.0
      landing_speed: 0.3
      geofence_min: [-3.0, -3.0, -0.5]
      geofence_max: [9.0, 3.0, 5.0]
      max_tilt_deg: 45.0
      timeout: 0.12
      stream_timeout: 0.25
      require_actuator_ready: true
    px4:
      calibration_speeds_hz: [12.0, 35.0, 60.0, 85.0, 110.0]
      calibration_signals: [0.0, 0.2, 0.45, 0.72, 1.0]
      thrust_model_factor: 0.0
      motor_order: [1, 2, 3, 4, 5, 6]
      servo_channels: [1]
      servo_low_deg: [-65.0]
      servo_high_deg: [65.0]
      handover_mode: land
      handover_tilt_deg: 10.0
      system_id: 1
      topic_prefix: /fmu
      versioned_topics: true
