"""Flying on a PX4 autopilot: the handshake, its outputs, frames and parameters."""
