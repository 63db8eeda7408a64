"""Private: plants, sensors, scenarios and the direct loop."""
