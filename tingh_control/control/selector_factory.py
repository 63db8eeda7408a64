"""Which selector a profile uses."""

from tingh_control.control.flight_selector import FlightSelector
from tingh_control.control.paper_selector import PaperSelector
from tingh_control.control.selector import Selector
from tingh_control.model.lut import Lut
from tingh_control.settings.schema import Settings


def make_selector(settings: Settings, lut: Lut) -> Selector:
    """Return the selector that `selector.method` names."""
    if settings.selector.method == "sqp":
        # SciPy's optimisers take a second to import, which the other profiles need not wait.
        from tingh_control.control.sqp_baseline import SqpBaseline

        return SqpBaseline(settings, lut)
    return (PaperSelector if settings.selector.method == "paper" else FlightSelector)(settings, lut)
