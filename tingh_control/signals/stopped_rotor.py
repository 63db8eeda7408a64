"""How the other stages learn that a rotor has stopped."""

from tingh_control.signals import topics
from tingh_control.signals.stage import Input


class StoppedRotor:
    """Holds the last word on `rotor/stopped`, so that a lost message changes nothing.

    Only the controller's `RotorMonitor` decides that a rotor has stopped. The selector, the
    allocator and the supervisor each follow it through one of these, and `forget` after the flight.
    """

    def __init__(self) -> None:
        self.number = 0
        """The stopped rotor, from 1 to 6, or 0 while all six turn."""

    def input(self) -> Input:
        """Declare the topic."""
        return Input(topics.ROTOR, self._on_number, required=False, depth=1)

    def forget(self) -> None:
        """Take all six rotors to be sound again."""
        self.number = 0

    def _on_number(self, _: int, number: int) -> None:
        self.number = number if number <= 6 else 0
