"""What to fly: goals, trajectories, missions and contact tasks."""
