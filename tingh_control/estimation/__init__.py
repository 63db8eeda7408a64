"""From the sensors to the state and the external wrench."""
