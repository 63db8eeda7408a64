"""What the nodes share: the loop, ports, parameters, graphs and launching."""
