# The paper's airframe as a lab would really have it. docs/reference/vehicles.md has the sources.
/**:
  ros__parameters:
    format_version: 1
    base: realistic
    servo:
      delay: 0.035
      time_constant: 0.02
    motor:
      delay: 0.015
      time_constant: 0.04
    imu:
      enabled: true
      variance: 4.0e-4
      acceleration_variance: 0.16
    force_sensor:
      variance: [0.09, 0.09, 0.09]
      moment_variance: 9.0e-4
      carried_mass: 0.15
      carried_position: [0.36, 0.0, 0.0]
    tool:
      tip: [0.6, 0.0, 0.0]
      stiffness: 1000.0
      damping: 20.0
    gains:
      position_p: [60.0, 60.0, 70.0]
      position_d: [9.0, 9.0, 9.5]
      position_i: [5.0, 5.0, 5.0]
      attitude_p: [95.0, 95.0, 16.0]
      attitude_d: [13.0, 13.0, 6.0]
      attitude_i: [5.0, 5.0, 2.0]
      force_observer: [4.3, 4.3, 3.5]
      moment_observer: [4.0, 4.0, 2.0]
      force_smoothing: [0.06, 0.06, 0.0]
    wrench_filter:
      cutoff_hz: 3.0
    contact:
      approach_speed: 0.02
    # The controller knows nothing of these.
    vibration:
      acceleration: [0.9, 2.4, 1.5]
      rate: [0.05, 0.06, 0.03]
    battery:
      full_voltage: 25.2
    flaws:
      centre_of_mass: [0.010, -0.005, -0.020]
      thrust_spread: 0.04
      mounting_error_deg: 1.0
      motor_asymmetry: 0.25
      wake_loss: 0.08
      ground_effect: 0.08
      servo_backlash_deg: 1.0
      drag_scale: 1.4
      gyro_bias: 0.005
      accelerometer_bias: 0.05
      force_drift: 0.3
      stamp_jitter: 0.001
      leg_height: 0.2
      rotor_inertia_scale: 1.0
