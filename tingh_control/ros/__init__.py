"""The runtime that every node shares: its loop, ports, parameters and diagnostics."""
