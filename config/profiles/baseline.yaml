# The paper's comparison: one SQP finds the angle and the rotor speeds together.
/**:
  ros__parameters:
    format_version: 1
    base: paper
    selector:
      method: sqp
