"""Preparing a trajectory or a contact without holding up the reference."""

from collections.abc import Callable, Generator
from concurrent.futures import Executor, Future

from tingh_control.guidance.navigator import Navigator, Start
from tingh_control.settings.errors import AbortedError
from tingh_control.signals.values import REPLACED


class Preparer:
    """Has a request prepared on another thread, and starts it once that is done.

    To fit and check a curve through 2000 points takes several control periods, and so may the
    search for a contact's attitude. Meanwhile the vehicle goes on with what it was doing. Any later
    request that is accepted first takes the place of the one in preparation, and so does `hold`.

    Without an `executor` each request is prepared at once, so that a simulation repeats exactly.
    `check_flying` raises `RefusedError` unless the vehicle takes requests.
    """

    def __init__(self, navigator: Navigator, check_flying: Callable[[], object]) -> None:
        self._navigator, self._check_flying = navigator, check_flying
        self.executor: Executor | None = None
        """It must have one worker."""
        self._newest: Future[Start] | None = None
        self._submitted = self._last_started = self._own_starts = 0

    def steps(self, prepare: Callable[[], Start]) -> Generator[float, None, str]:
        """Yield a progress of zero until the request has started. Then return any warning."""
        if self.executor is None:
            return prepare()()
        if self._newest:  # one that is under way goes on, or a fast planner would start nothing
            self._newest.cancel()
        self._newest = future = self.executor.submit(prepare)
        self._submitted = number = self._submitted + 1
        other_requests = self._other_requests()
        try:
            while not future.done():
                yield 0.0
        finally:
            future.cancel()
        is_outdated = self._other_requests() != other_requests or number < self._last_started
        if future.cancelled() or is_outdated:
            raise AbortedError(REPLACED)
        self._check_flying()
        activity = self._navigator.activity
        warning = future.result()()
        self._own_starts += self._navigator.activity - activity
        self._last_started = number
        return warning

    def _other_requests(self) -> int:
        """Count those that the navigator has taken from anywhere but here."""
        return self._navigator.activity + self._navigator.stops - self._own_starts
