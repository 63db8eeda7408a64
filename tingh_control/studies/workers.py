"""Where a study's flights are computed: on local cores, or on a Dask cluster."""

import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from tingh_control.settings.errors import TinghError, require

Pool = tuple[Callable[..., Any], int]
"""A function that submits work and returns a future, and the number of workers."""

# The baseline's rounding depends on the number of BLAS threads. Dask's workers use one too.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_QUEUED_PER_WORKER = 8


@contextmanager
def on_cores(jobs: int) -> Iterator[Pool]:
    """Start joblib's worker processes. They leave Ctrl-C to this one."""
    count = require("joblib", "a study").effective_n_jobs(jobs)
    executor = require("joblib.externals.loky", "a study").ProcessPoolExecutor(
        count, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN), env=_ONE_THREAD
    )
    try:
        yield executor.submit, count
    finally:
        # Having ended its workers, loky may still look up the work that it has just dropped.
        hook = threading.excepthook
        threading.excepthook = lambda error: None if error.exc_type is KeyError else hook(error)
        executor.shutdown(kill_workers=True)
        threading.excepthook = hook


@contextmanager
def on_dask(address: str) -> Iterator[Pool]:
    """Connect to a running cluster, whose workers have this package installed."""
    distributed = require("distributed", "--scheduler", "dask[distributed]")
    try:
        client = distributed.Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise TinghError(f"--scheduler {address}: no Dask scheduler there ({error})") from None
    with client:
        yield partial(client.submit, pure=False), max(sum(client.nthreads().values()), 1)


def in_order(pool: Pool, work: Callable[[Any], Any], cases: Iterable[Any]) -> Iterator[Any]:
    """Yield the results in the order of the cases, with a bounded number under way."""
    submit, workers = pool
    running: deque[Any] = deque()
    for case in cases:
        running.append(submit(work, case))
        if len(running) >= _QUEUED_PER_WORKER * workers:
            yield running.popleft().result()
    while running:
        yield running.popleft().result()
