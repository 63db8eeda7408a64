"""From the desired wrench to the cant angle and the rotor speeds."""
