# Vehicle `fixed_tilt` with its arms raised by 15°, which lets it stop turning on five rotors.
/**:
  ros__parameters:
    format_version: 1
    base: fixed_tilt
    airframe:
      dihedral_deg: 15.0
      arm_length: 0.45
      rotor_height: 0.17
