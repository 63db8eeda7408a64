# A Tarot T960 whose rotors are canted by a fixed 30°, with the sensors, delays and flaws of `lab`.
# The airframe is the model t960_tilt30 in TareqAlqutami/px4-fully-actuated-multirotor on GitHub.
# docs/reference/vehicles.md says which figures are our own.
/**:
  ros__parameters:
    format_version: 1
    base: lab
    airframe:
      mass: 4.1
      inertia: [0.19, 0.19, 0.32]
      arm_length: 0.48
      rotor_height: 0.05
      rotor_radius: 0.229
      leg_height: 0.42
      thrust_coefficient: 1.736e-3
      torque_coefficient: 3.645e-5
      max_rotor_speed_hz: 143.0
      min_rotor_speed_hz: 12.0
      first_arm_deg: 30.0
      first_rotor_spin: cw
    servo:
      min_deg: -30.0
      max_deg: -30.0
    force_sensor:
      carried_position: [0.48, 0.0, 0.0]
    tool:
      tip: [0.8, 0.0, 0.0]
    # The lean is all that it has beyond its one polytope, so it may lean further than `lab`.
    controller:
      max_lean_deg: 30.0
    # From here to the flaws, the values began as those of `tingh tune`. They are stiffer than what
    # it chooses under this vibration, for as much rotor jitter as `lab` has.
    gains:
      position_p: [50.0, 50.0, 53.6]
      position_d: [10.0, 10.0, 10.5]
      position_i: [3.44, 3.44, 4.29]
      attitude_p: [92.4, 92.4, 70.8]
      attitude_d: [13.0, 13.0, 8.5]
      attitude_i: [7.39, 7.39, 5.66]
      force_observer: [4.6, 4.6, 4.5]
      force_smoothing: [0.1, 0.1, 0.0]
      moment_observer: [4.0, 4.0, 2.3]
    estimator:
      jerk_density: 18.0
      angular_jerk_density: 250.0
    wrench_filter:
      cutoff_hz: 6.1
    selector:
      margin: 1.171
    flaws:
      servo_backlash_deg: 0.0
      leg_height: 0.42
