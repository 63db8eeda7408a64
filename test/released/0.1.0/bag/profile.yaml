/**:
  ros__parameters:
    format_version: 1
    estimator: {latency_compensation: false}
    wrench_filter: {tare: false, low_pass: false, fallback: false}
    controller: {compensate_aerodynamics: true, compensate_force: true, compensate_moment: false,
      anti_windup: false, lean: false}
    selector: {method: paper}
    allocator: {method: clip}
    contact: {regulate: false}
