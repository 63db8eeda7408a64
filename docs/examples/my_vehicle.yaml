# A template for a real vehicle. Every number here is an example: see docs/guides/airframe.md.
/**:
  ros__parameters:
    format_version: 1
    airframe:
      mass: 3.5                        # kg, with battery and tool
      inertia: [0.147, 0.155, 0.251]   # kg m^2
      arm_length: 0.385                # m
      thrust_coefficient: 1.5e-3       # N per Hz^2
      torque_coefficient: 4.59e-5      # N m per Hz^2
      max_rotor_speed_hz: 108
      min_rotor_speed_hz: 0
      rotor_radius: 0.154              # m
      leg_height: 0                    # m, of the centre of mass above the floor; 0 has it guessed
      first_arm_deg: 30
      first_rotor_spin: ccw
      dihedral_deg: 0
      rotor_height: 0                  # m, of the hubs above the centre of mass
    servo:                             # for a fixed cant, keep only min_deg and max_deg, and make them equal
      time_constant: 0.02
      delay: 0
      max_rate_deg: 300
      min_deg: -60
      max_deg: 60
    motor:                             # these are fast ones: if in doubt, enter 0.05 and 0.02
      time_constant: 0.03
      delay: 0
    mocap:
      velocities: false
      latency: 0.012
      scale: 1.0
      up_axis: z
      marker_position: [0, 0, 0.05]
    imu:
      enabled: false                   # true, if one publishes on imu: PX4's does
    wrench_filter:
      source: sensor                   # observer, if there is no force sensor
    contact:
      force: 5                         # N
      force_limit: 25                  # N
    force_sensor:                      # how it is mounted; without one, delete this whole block
      sign: -1
      rpy_deg: [0, 90, 0]
      position: [0.15, 0, 0]
    tool:
      tip: [0.6, 0, 0]
      stiffness: 1000
    gains:
      position_p: [12, 12, 20]
      position_d: [6, 6, 8]
      position_i: [6, 6, 10]
      attitude_p: [40, 40, 15]
      attitude_d: [10, 10, 7]
      attitude_i: [20, 20, 5]
    supervisor:
      geofence_min: [-3, -3, -0.5]
      geofence_max: [3, 3, 2.5]
    px4:
      calibration_speeds_hz: [12, 35, 60, 85, 110]
      calibration_signals: [0, 0.2, 0.45, 0.72, 1]
      calibration_voltage: 24.0        # V, under load, while those were measured
      motor_pulses_us: [1100, 1900]    # at the signals 0 and 1; [] for DShot or CAN
      thrust_model_factor: 0
      motor_order: [1, 2, 3, 4, 5, 6]
      motor_port: main
      servo_port: aux                  # on MAIN 7 it would share the motors' timer
      servo_pulses_us: [1000, 2000]
      servo_channels: [1]
      servo_low_deg: [-65]
      servo_high_deg: [65]
