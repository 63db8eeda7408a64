"""Putting the IMU's samples on MoCap's clock."""

from typing import Final

from tingh_control.signals.values import SECOND

LONGEST_BREAK: Final = SECOND // 10  # ns: no IMU is so slow, and no link so late, as this
_WINDOW = SECOND // 2  # ns of samples that give one delay: a drift of 0.1% moves it by 0.5 ms
_FIRST_SAMPLES = 5  # that give the first delay, so that the IMU is of use again soon after a step
_MOST_SAMPLES = 5000  # of a window, which bounds the memory if the stamps stand still
_SAME_CLOCK = SECOND // 200  # ns: links differ by so much, and stamps that agree within it stay
_LARGEST_SLEW = SECOND // 50  # ns: a larger change of the offset is a step, and is made at once
_SLEW_POSES = 50  # over which a smaller one is spread, so that the samples stay evenly spaced


class _LinkDelay:
    """Finds by how much a sensor's samples arrive after their stamps, if nothing holds them up.

    That is the link's own delay, less the lead of the sensor's clock over ours. A link only ever
    delays, so the early samples count: the first fifth of a window, in the earlier of two windows.
    """

    def __init__(self) -> None:
        self.restart()

    def restart(self) -> None:
        """Forget the delay, as when the sensor's clock has stepped."""
        self._delays: list[int] = []
        self._first_stamp = self._first_arrival = self._of_last_window = 0
        self.value: int | None = None

    def take(self, stamp: int, now: int) -> None:
        """Take a sample that arrived at `now`."""
        delays, is_known = self._delays, self.value is not None
        if not delays:
            self._first_stamp, self._first_arrival = stamp, now
        delays.append(now - stamp)
        # After a stall, a burst covers a window of stamps in no time at all.
        span = min(abs(stamp - self._first_stamp), abs(now - self._first_arrival))
        is_full = span >= _WINDOW or len(delays) >= _MOST_SAMPLES
        if len(delays) >= _FIRST_SAMPLES and (is_full or not is_known):
            early = sorted(delays)[len(delays) // 5]
            self.value = min(early, self._of_last_window) if is_known else early
            self._delays, self._of_last_window = [], early


class ImuClock:
    """Finds the offset between the IMU's clock and MoCap's, and follows its drift. Times are in ns.

    Each sensor's stamps are held against our own times of arrival. That finds an offset of any
    size, at rest too, but takes the two links to be equally fast. What is left is the `trim`,
    which only the motion can show: see `TimeAlignment`.
    """

    def __init__(self) -> None:
        self._imu, self._mocap = _LinkDelay(), _LinkDelay()
        self._last_stamp = self._offset = self.trim = 0

    @property
    def is_known(self) -> bool:
        """Whether `time_of` can be relied on."""
        return self._imu.value is not None and self._mocap.value is not None

    @property
    def shift(self) -> int:
        """What is added to the IMU's stamps."""
        return self._offset + self.trim

    def time_of(self, stamp: int, now: int) -> int:
        """Take a sample that arrived at `now`, and return its stamp on MoCap's clock."""
        if abs(stamp - self._last_stamp) > LONGEST_BREAK:
            self._imu.restart()
        self._last_stamp = stamp
        self._imu.take(stamp, now)
        return stamp + self.shift

    def on_clock_step(self) -> None:
        """Note that MoCap's clock has stepped. The IMU's may have, or not."""
        self._mocap.restart()

    def on_pose(self, stamp: int, now: int) -> bool:
        """Take a pose that arrived at `now`. Tell whether the offset has had to step."""
        self._mocap.take(stamp, now)
        imu, mocap = self._imu.value, self._mocap.value
        if imu is None or mocap is None:
            return False
        change = (imu - mocap if abs(imu - mocap) > _SAME_CLOCK else 0) - self._offset
        is_step = abs(change) > _LARGEST_SLEW
        self._offset += change if is_step else round(change / _SLEW_POSES)
        return is_step
