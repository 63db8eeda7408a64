# The method as published. For study, not for flight: see docs/reference/method.md.
/**:
  ros__parameters:
    format_version: 1
    estimator:
      latency_compensation: false
      inertial: false
      recover_timing: false
    wrench_filter:
      tare: false
      low_pass: false
      fallback: false
    controller:
      compensate_moment: false
      reject_disturbances: false
      five_rotors: false
      anti_windup: false
      lean: false
    selector:
      method: paper
      c1: 0.5
      c2: 0.5
    allocator:
      method: clip
    contact:
      regulate: false
