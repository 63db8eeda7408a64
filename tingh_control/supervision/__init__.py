"""Whether the vehicle may fly: flight states, monitors and the failsafe table."""
