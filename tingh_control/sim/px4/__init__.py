"""Simulated flight through the user's own build of PX4."""
