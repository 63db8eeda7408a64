"""Random airframes, and their rotors as the manual defines them, by SciPy's rotations."""

import numpy as np
from scipy.spatial.transform import Rotation
from support import settings_for


def fixed(degrees, vehicle="lab", profile="flight", **changes):
    return settings_for(vehicle, profile, servo__min_deg=degrees, servo__max_deg=degrees, **changes)


def random_airframe(seed, vehicle="paper"):
    """Return settings with a servo: a star with a dihedral, or on odd seeds six loose rotors."""
    random = np.random.default_rng([seed, 22])
    changes = {
        "airframe__torque_coefficient": random.uniform(1e-5, 9e-5),
        "airframe__min_rotor_speed_hz": random.choice([0.0, random.uniform(5, 25)]),
        "airframe__first_rotor_spin": random.choice(["ccw", "cw"]),
    }
    if seed % 2 == 0:
        changes["airframe__first_arm_deg"] = random.uniform(-180, 180)
        changes["airframe__arm_length"] = random.uniform(0.2, 0.7)
        changes["airframe__dihedral_deg"] = random.uniform(-25, 25)
        changes["airframe__rotor_height"] = random.uniform(-0.1, 0.15)
    else:
        bearings = np.radians(60 * np.arange(6) + random.uniform(-15, 15, 6))
        reach = random.uniform(0.3, 0.5, 6)
        hubs = [reach * np.cos(bearings), reach * np.sin(bearings), random.uniform(-0.1, 0.1, 6)]
        changes["airframe__rotor_positions"] = np.transpose(hubs).tolist()
        changes["airframe__rotor_axes"] = random.normal((0, 0, 2), 0.25, (6, 3)).tolist()
        if seed % 4 == 3:
            changes["airframe__rotor_spins"] = random.permutation(["ccw", "cw"] * 3).tolist()
    return settings_for(vehicle, **changes)


def star_rotors(frame, angle):
    """Yield each rotor's hub, axis and spin."""
    for i in range(1, 7):
        arm = Rotation.from_euler("z", frame.first_arm_deg + 60 * (i - 1), degrees=True)
        dihedral = Rotation.from_euler("y", -frame.dihedral_deg, degrees=True)
        axis = (arm * dihedral * Rotation.from_euler("x", (-1) ** i * angle)).apply([0, 0, 1])
        is_ccw = (i % 2 == 1) == (frame.first_rotor_spin == "ccw")
        yield arm.apply([frame.arm_length, 0, frame.rotor_height]), axis, 1 if is_ccw else -1


def listed(settings, angle=0.0, order=range(6)):
    """Return the keys that list a star's rotors one by one, canted by an angle, in an order."""
    hubs, axes, spins = zip(*star_rotors(settings.airframe, angle))
    return {
        "airframe__rotor_positions": [hubs[i].tolist() for i in order],
        "airframe__rotor_axes": [axes[i].tolist() for i in order],
        "airframe__rotor_spins": ["ccw" if spins[i] > 0 else "cw" for i in order],
    }
