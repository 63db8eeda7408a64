"""Which pin of the flight controller drives what, and with which pulses."""

from tingh_control.px4.outputs import servo_channels
from tingh_control.settings.schema import Settings

_MOTOR, _SERVO = 100, 200  # output functions count from these
# The pins of the main port that share a timer, and so a rate, on a board with an IO chip.
_MAIN_TIMERS = ({1, 2}, {3, 4}, {5, 6, 7, 8})
_MAIN_PINS = 8  # that such a board has
_FIRST_MOTOR_PULSES = 1100, 1900  # µs, which PX4 sets as it first gives a pin to a motor


def output_pins(settings: Settings) -> tuple[list[int], list[int]]:
    """Return the pin of each rotor's motor, and of each servo, on their ports."""
    px4 = settings.px4
    first = max(px4.motor_order) if px4.servo_port == px4.motor_port else 0
    return list(px4.motor_order), [first + number for number in servo_channels(settings)]


def pin_parameters(settings: Settings) -> dict[str, float]:
    """Return each pin's function, and after those the limits of its pulses, where given."""
    px4, (motor_pins, servo_pins) = settings.px4, output_pins(settings)
    wires = [
        (f"PWM_{px4.motor_port.upper()}_", pin, _MOTOR + number, px4.motor_pulses_us)
        for pin, number in zip(motor_pins, px4.motor_order)
    ] + [
        (f"PWM_{px4.servo_port.upper()}_", pin, _SERVO + number, px4.servo_pulses_us)
        for pin, number in zip(servo_pins, px4.servo_channels)
    ]
    found: dict[str, float] = {f"{port}FUNC{pin}": role for port, pin, role, _ in sorted(wires)}
    for port, pin, _, pulses in sorted(wires):
        found |= {f"{port}{end}{pin}": pulse for end, pulse in zip(("MIN", "MAX"), pulses)}
    return found


def pin_cautions(settings: Settings) -> list[str]:
    """Return what a real board would do with this wiring that a simulated one does not."""
    px4, (motor_pins, servo_pins) = settings.px4, output_pins(settings)
    found = []
    if px4.motor_port == px4.servo_port == "main":
        shared = [pins for pins in _MAIN_TIMERS if pins & set(motor_pins)]
        if wrong := [p for p in servo_pins if p > _MAIN_PINS or any(p in pins for pins in shared)]:
            found.append(
                f"on a board with an IO chip, a servo on MAIN {wrong[0]} would get the motors' "
                "rate or no pin; plug the servos into AUX from pin 1, and set px4.servo_port to aux"
            )
    low, high = _FIRST_MOTOR_PULSES
    if not px4.motor_pulses_us:
        found.append(
            f"PX4 resets a pin to {low} to {high} µs as it first becomes a motor's, which shifts "
            "the calibration; give the pulses that you calibrated with in px4.motor_pulses_us"
        )
    elif px4.motor_pulses_us != _FIRST_MOTOR_PULSES:
        found.append(
            "PX4 resets a pin's limits as it first becomes a motor's, so on a new board load this "
            "file, reboot, and load it again"
        )
    return found
