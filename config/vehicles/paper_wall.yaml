# The vehicle and gains of the paper's wall task: Table V.
/**:
  ros__parameters:
    format_version: 1
    base: paper
    airframe:
      mass: 3.8
      inertia: [0.107, 0.103, 0.205]
    gains:
      position_p: [6.0, 6.0, 15.0]
      position_d: [10.0, 10.0, 20.0]
      position_i: [1.0, 1.0, 1.0]
      attitude_p: [10.0, 10.0, 10.0]
      attitude_d: [1.0, 2.0, 2.0]
      attitude_i: [0.1, 0.01, 0.1]
    # Those of the lighter vehicle, whose r* the paper keeps.
    selector:
      hysteresis: 0.6
      moment_margin: 0.3
    # Rigid and along body x, as in the paper. The length is an assumption.
    tool:
      tip: [0.6, 0.0, 0.0]
      stiffness: 0.0
