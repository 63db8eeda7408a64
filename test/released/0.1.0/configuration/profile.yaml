/**:
  ros__parameters:
    format_version: 1
    estimator: {latency_compensation: true}
    wrench_filter: {tare: true, low_pass: true, fallback: true}
    controller: {compensate_aerodynamics: true, compensate_force: true, compensate_moment: true,
      anti_windup: true, lean: true}
    selector: {method: flight}
    allocator: {method: priority}
    contact: {regulate: true}
