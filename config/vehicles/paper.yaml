# The paper's case study: Tables I, II and III.
/**:
  ros__parameters:
    format_version: 1
    airframe:
      mass: 3.5
      inertia: [0.147, 0.155, 0.251]
      arm_length: 0.385
      thrust_coefficient: 1.5e-3
      torque_coefficient: 4.59e-5
      max_rotor_speed_hz: 108.0
    servo:
      time_constant: 0.005
      max_rate_deg: 0.0
    motor:
      time_constant: 0.0
    mocap:
      velocities: true
      rate: 100.0
      latency: 0.012
      position_variance: [4.099e-7, 2.838e-7, 0.211e-7]
      attitude_variance_deg2: [0.0012, 0.0011, 0.0011]
      velocity_variance: [2.050e-6, 1.419e-6, 0.105e-6]
      rate_variance_deg2: [0.0024, 0.0022, 0.0022]
    force_sensor:
      variance: [2.5e-3, 2.5e-3, 2.5e-3]
      bias: [0.1, 0.1, 0.1]
    gains:
      position_p: [30.0, 30.0, 70.0]
      position_d: [10.0, 10.0, 10.0]
      position_i: [30.0, 30.0, 40.0]
      attitude_p: [20.0, 20.0, 5.0]
      attitude_d: [10.0, 10.0, 10.0]
      attitude_i: [0.1, 0.1, 1.0]
    selector:
      margin: 1.0
      relaxation: 0.3333333333333333
    # Not from the paper: room for simulated flights. Set your own before a real one.
    supervisor:
      geofence_min: [-50.0, -50.0, -0.5]
      geofence_max: [50.0, 50.0, 50.0]
