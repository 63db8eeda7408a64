"""What a simulation or a replay needs in order to pace the nodes."""
