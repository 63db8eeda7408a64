"""Finding a vehicle's parameters from the bag of a flight."""
