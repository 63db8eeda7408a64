"""Defaults that follow the vehicle's size. The declared ones are those of the paper's vehicle."""

from dataclasses import replace
from typing import Any, Final

from tingh_control.settings.schema import (
    AerodynamicsSettings,
    AirframeSettings,
    SelectorSettings,
    Settings,
)

PAPER_MASS: Final = 3.5  # kg
PAPER_ARM: Final = 0.385  # m
PAPER_THRUST_COEFFICIENT: Final = 1.5e-3  # N/Hz²


def rounded(value: Any) -> Any:
    """Return a number, or a tuple of them, with the four digits that a file gives it."""
    return float(f"{value:.4g}") if isinstance(value, float | int) else tuple(map(rounded, value))


def sized_defaults(frame: AirframeSettings) -> dict[str, Any]:
    """Return the defaults for an airframe, by their dotted keys.

    Margins are shares of the weight. A rotor's drag grows with the cube of its radius, and its
    flapping moment with the fourth power, as its thrust coefficient does. Its inertia grows with
    the fifth, and the frame's drag with its area. So a payload changes the margins alone.
    """
    mass, length = frame.mass / PAPER_MASS, frame.arm_length / PAPER_ARM
    propeller = frame.thrust_coefficient / PAPER_THRUST_COEFFICIENT
    air, selector = AerodynamicsSettings(), SelectorSettings()
    defaults = {
        "airframe.rotor_radius": AirframeSettings.rotor_radius * length,
        "airframe.rotor_inertia": AirframeSettings.rotor_inertia * propeller * length,
        "aerodynamics.rotor_drag": air.rotor_drag * propeller / length,
        "aerodynamics.flapping": air.flapping * propeller,
        "aerodynamics.frame_drag": tuple(drag * length**2 for drag in air.frame_drag),
        "selector.margin": selector.margin * mass,
        "selector.hysteresis": selector.hysteresis * mass,
        "selector.moment_margin": selector.moment_margin * mass * length,
    }
    return {key: rounded(value) for key, value in defaults.items()}


def with_unsized_defaults(settings: Settings) -> Settings:
    """Return the settings as versions up to 0.2.0 read the same files, when no default followed
    the size. The studies that they stored hold such settings."""
    for key, sized in sized_defaults(settings.airframe).items():
        group_name, name = key.split(".")
        group = getattr(settings, group_name)
        if getattr(group, name) == sized:
            unsized = replace(group, **{name: getattr(type(group), name)})
            settings = replace(settings, **{group_name: unsized})
    return settings
