"""The nodes of the chain, in one process."""

from importlib import import_module

from tingh_control.chain import CHAIN

NODES = [node for name in CHAIN for node in import_module(f"tingh_control.nodes.{name}").NODES]
