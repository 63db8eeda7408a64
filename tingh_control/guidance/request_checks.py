"""What a request must be like, whatever the vehicle is doing. Each check raises `RefusedError`."""

from math import radians

from tingh_control.guidance.mission import Inspection
from tingh_control.guidance.surface_path import checked_slide
from tingh_control.model.rotations import Quaternion, is_unit, normalized, tilt
from tingh_control.settings.consistency import MAX_SHARE_OF_LIMIT
from tingh_control.settings.errors import RefusedError
from tingh_control.settings.loading import PARAMETERS
from tingh_control.settings.schema import Settings
from tingh_control.signals.values import Reference


def most_tilt(settings: Settings) -> float:
    """Return the largest tilt in rad that is ever asked for: half of the supervisor's limit."""
    return 0.5 * radians(settings.supervisor.max_tilt_deg)


def checked_attitude(pose: Reference) -> Quaternion:
    """Refuse a malformed pose, and return its attitude normalised."""
    if not pose.is_sane() or not is_unit(pose.attitude):
        raise RefusedError("the pose is not finite, or its quaternion is not of unit length")
    return normalized(pose.attitude)


def flyable_attitude(settings: Settings, pose: Reference) -> Quaternion:
    """Do the same, and refuse an attitude that comes near the tilt limit."""
    attitude = checked_attitude(pose)
    if tilt(attitude) > most_tilt(settings):
        raise RefusedError("the attitude is tilted by more than half of supervisor.max_tilt_deg")
    return attitude


def check_force(settings: Settings, force: float) -> None:
    """Refuse a contact force in N that is too small to regulate, or too near its limit."""
    highest = MAX_SHARE_OF_LIMIT * settings.contact.force_limit
    if not 0.5 <= force <= highest:
        raise RefusedError(f"a contact force of {force:g} N is not within 0.5 to {highest:g} N")


def checked_inspection(settings: Settings, inspection: Inspection) -> Inspection:
    """Refuse a force, a time, a speed or a path that cannot be had, and return what is flown."""
    check_force(settings, inspection.force)
    for name, key in (("hold", "contact.hold"), ("speed", "contact.slide_speed")):
        try:
            PARAMETERS[key].coerce(getattr(inspection, name) or PARAMETERS[key].default)
        except ValueError as error:
            raise RefusedError(f"{name}: {error}") from None
    if inspection.slide and not settings.contact.regulate:
        raise RefusedError("sliding needs contact.regulate, as in the profile flight")
    return checked_slide(inspection) if inspection.slide else inspection
