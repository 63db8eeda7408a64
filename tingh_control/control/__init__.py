"""From the state and the reference to the desired wrench."""
