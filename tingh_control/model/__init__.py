"""Private: the airframe, its polytopes and their table."""
