"""Measurements that start the nodes: latency, memory and hand-overs."""
