"""Velocities and accelerations from poses, and the smoothing that makes them usable."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d, minimum_filter1d
from scipy.spatial.transform import Rotation

from tingh_control.commissioning.identification.recording import Series
from tingh_control.model.airframe import AT_REST

STEP = 0.005
"""Seconds between the instants of the grid."""
_LIGHTLY = 0.025 / STEP
_REACH = 4.0  # widths of a kernel
_FASTEST_TURN = 30.0  # rad/s: more is a flip of the markers


class Motion:
    """The body on a regular grid of the poses' stamps. All but `position` is in its own frame.

    `force`, which is specific, `spin`, the angular acceleration, and `raw_rate` are plain
    differences, and mostly noise until a `Smoother` has had them.
    """

    def __init__(self, poses: Series) -> None:
        self.times = times = np.arange(poses.times[0], poses.times[-1], STEP)
        self.edges = np.append(times, times[-1] + STEP) - 0.5 * STEP
        """Of the cells around those times."""
        turns = poses.values[:, 3:]
        flips = np.cumprod(np.where(np.sum(turns[1:] * turns[:-1], axis=1) < 0.0, -1.0, 1.0))
        turns = turns * np.append(1.0, flips)[:, None]
        curve = CubicSpline(poses.times, np.hstack([poses.values[:, :3], turns]))
        on_grid = curve(times)
        attitude = Rotation.from_quat(on_grid[:, 3:] + 1e-12)
        self.position, self.height = on_grid[:, :3], on_grid[:, 2]
        turned = (attitude[:-2].inv() * attitude[2:]).as_rotvec() / (2.0 * STEP)
        self.raw_rate = np.pad(turned, ((1, 1), (0, 0)), "edge")
        self.spin = np.gradient(self.raw_rate, STEP, axis=0)
        self.force = attitude.inv().apply(np.add(curve(times, 2)[:, :3], AT_REST))
        self.rate = gaussian_filter1d(self.raw_rate, _LIGHTLY, axis=0)
        self.velocity = attitude.inv().apply(gaussian_filter1d(curve(times, 1)[:, :3], _LIGHTLY, 0))
        longest = max(0.035, 2.5 * float(np.median(np.diff(poses.times))))
        is_smooth = np.abs(self.raw_rate).max(axis=1) < _FASTEST_TURN
        self.is_seen = poses.covers(times, longest) & is_smooth


class Smoother:
    """A Gaussian mean of some width in seconds, taken only where all that it reaches is usable.

    Both sides of an equation are smoothed alike, so the smoothing adds no lag between them.
    """

    def __init__(self, width: float, is_usable: Any) -> None:
        self._reach = reach = round(_REACH * width / STEP)
        kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) * STEP / width) ** 2)
        self._kernel, stride = kernel / kernel.sum(), round(width / STEP)
        is_clear = minimum_filter1d(is_usable.astype(np.uint8), 2 * reach + 1, mode="constant")
        self.instants = stride * np.flatnonzero(is_clear[::stride])
        """Where on the grid its results are."""

    def __call__(self, signal: Any) -> Any:
        if not self.instants.size:
            return signal[:0]
        windows = sliding_window_view(signal, self._kernel.size, axis=0)
        return windows[self.instants - self._reach] @ self._kernel


def fitted_part(is_usable: Any) -> int:
    """Return where on the grid the last fifth of a flight begins, which no fit sees."""
    return int(np.searchsorted(np.cumsum(is_usable), 0.8 * is_usable.sum()))
