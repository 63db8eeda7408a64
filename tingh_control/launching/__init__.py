"""Graphs of nodes, for the launch files and for `tingh sim --ros`."""
