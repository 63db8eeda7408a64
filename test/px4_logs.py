"""PX4 logs for the tests: the two real ones, and small ones that are written from the format."""

import struct
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import ROOT

pyulog = pytest.importorskip("pyulog")

START = 50.0  # s since PX4 started
_TYPES = {"<u8": "uint64_t", "<f4": "float", "|u1": "uint8_t"}
TO_NED, TO_FRD = np.array([[0, 1, 0], [1, 0, 0], [0, 0, -1]]), np.diag([1, -1, -1])


def real_log(name):
    """From the BioMorphic Intelligence Lab's aerial_tactile_servoing (GPL-3.0): a quadrotor."""
    path = ROOT.parent / "shared" / "data" / f"contact_quadrotor_{name}.ulg"
    if not path.is_file():
        pytest.skip(f"the log {path.name} is not distributed with the project")
    return path


def _record(kind, content):
    return struct.pack("<HB", len(content), ord(kind)) + content


def write_log(path, tables, profile=3):
    """Each table has `timestamp` in s, and arrays. A topic's second instance is `NAME/1`."""
    head, rows, added = [b"ULog\x01\x12\x35\x01" + bytes(8), _record("B", bytes(40))], [], []
    for number, (topic, table) in enumerate(tables.items()):
        name, _, instance = topic.partition("/")
        columns = {}
        for key, values in table.items():
            values = np.asarray(values)
            kind = "<u8" if "timestamp" in key else "<f4" if values.dtype.kind == "f" else "|u1"
            columns[key] = (np.round(1e6 * values) if kind == "<u8" else values).astype(kind)
        fields = "".join(
            f"{_TYPES[c.dtype.str]}{f'[{c.shape[1]}]' if c.ndim > 1 else ''} {key};"
            for key, c in columns.items()
        )
        head.append(_record("F", f"{name}:{fields}".encode()))
        added.append(_record("A", struct.pack("<BH", int(instance or 0), number) + name.encode()))
        for i, time in enumerate(columns["timestamp"].tolist()):
            content = b"".join(column[i].tobytes() for column in columns.values())
            rows.append((time, _record("D", struct.pack("<H", number) + content)))
    key = b"int32_t SDLOG_PROFILE"
    head.append(_record("P", bytes([len(key)]) + key + struct.pack("<i", profile)))
    Path(path).write_bytes(b"".join(head + added + [row for _, row in sorted(rows)]))
    return Path(path)


def position(t):
    return np.column_stack([np.sin(t), 0.5 * np.cos(1.3 * t), 1.0 + 0.1 * t / (1 + t)])


def attitude(t):
    angles = [0.5 + 0.2 * np.sin(3 * t), 0.1 * np.sin(5 * t), 0.1 * np.cos(7 * t)]
    return Rotation.from_euler("ZYX", np.transpose(angles))


def px4_pose(positions, attitudes):
    """Return the columns of a VehicleOdometry, by matrices where the code has quaternions."""
    turned = Rotation.from_matrix(TO_NED @ attitudes.as_matrix() @ TO_FRD)
    return {"position": positions @ TO_NED, "q": np.roll(turned.as_quat(), 1, axis=1)}


@cache
def _flight(seconds, latency, tone, pose_rate):
    random = np.random.default_rng(3)
    t, seen = np.arange(0, seconds, 0.005), np.arange(0.002, seconds, 1 / pose_rate)
    rate = (attitude(t - 1e-3).inv() * attitude(t + 1e-3)).as_rotvec() / 2e-3
    acceleration = (position(t + 1e-3) - 2 * position(t) + position(t - 1e-3)) / 1e-6
    force = attitude(t).inv().apply(acceleration + np.array([0, 0, 9.81]))
    force += np.outer(np.sin(2 * np.pi * 62 * t), (0, tone * 2**0.5, 0))
    slow = np.arange(0, seconds, 0.2)
    places = position(seen - latency) + random.normal(0, 2e-4, (seen.size, 3))
    turns = attitude(seen - latency) * Rotation.from_rotvec(random.normal(0, 5e-4, places.shape))
    return {
        "sensor_combined": {
            "timestamp": START + t,
            "gyro_rad": (rate + random.normal(0, 0.02, rate.shape)) @ TO_FRD,
            "accelerometer_m_s2": (force + random.normal(0, 0.3, rate.shape)) @ TO_FRD,
            "accelerometer_clipping": np.zeros(t.size, int),
        },
        "vehicle_visual_odometry": {"timestamp": START + seen, **px4_pose(places, turns)},
        "battery_status": {"timestamp": START + slow, "voltage_v": 0.0 * slow, "current_a": slow},
        "battery_status/1": {
            "timestamp": START + slow,
            "voltage_v": np.where(slow < 1, 25.0, 24.5 - 0.05 * slow),
            "current_a": np.where(slow < 1, 1.0, 30.0),
        },
        "actuator_armed": {"timestamp": START + slow, "armed": slow >= 0, "kill": slow < 0},
        "vehicle_land_detected": {"timestamp": START + slow, "landed": slow < 1},
    }


def flight(seconds=12.0, latency=0.02, tone=2.0, pose_rate=100):
    """Return the tables of a vehicle that rocks, and that shakes along y at 62 Hz."""
    tables = _flight(seconds, latency, tone, pose_rate)
    return {name: {k: v.copy() for k, v in table.items()} for name, table in tables.items()}


def only(table, kept):
    return {key: values[kept] for key, values in table.items()}
