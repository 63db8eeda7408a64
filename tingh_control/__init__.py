"""Flight control for a tilting hexarotor.

The public interface is the `tingh` command, the launch files, and the nodes' topics, services,
messages and parameters. Every Python module but `tingh_control.msg` is private.
"""

from pkgutil import extend_path

# From a checkout, this folder would otherwise hide the generated `tingh_control.msg`.
__path__ = extend_path(__path__, __name__)
__all__: list[str] = []
