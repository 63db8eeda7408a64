# The paper's vehicle with the actuators and MoCap driver that a lab would have.
/**:
  ros__parameters:
    format_version: 1
    base: paper
    servo:
      max_rate_deg: 300.0
    motor:
      time_constant: 0.03
    mocap:
      velocities: false
