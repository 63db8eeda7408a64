/**:
  ros__parameters:
    format_version: 1
    estimator: {latency_compensation: true, inertial: true, recover_timing: true}
    wrench_filter: {tare: true, low_pass: true, fallback: true}
    controller: {compensate_aerodynamics: true, compensate_force: true, compensate_moment: true,
      reject_disturbances: true, five_rotors: true, anti_windup: true, lean: true}
    selector: {method: flight}
    allocator: {method: priority}
    contact: {regulate: true}
