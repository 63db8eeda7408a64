"""Calling a user's function without waiting for it for ever."""

import ctypes
import threading
from collections.abc import Callable
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any

from tingh_control.signals.own_code import LateError

_SLOW_STEPS = 10  # in a row: one slow answer is a busy computer, and so many are a slow function

_Answers = SimpleQueue[tuple[Any, BaseException | None]]


class Punctual:
    """Runs a function on a thread of its own, and raises `LateError` if it takes too long.

    That is once past `deadline`, or several times in a row past `period`, both in seconds. It
    cannot help against C code that holds the interpreter's lock: the node then falls silent.
    """

    def __init__(self, function: Callable[..., object], period: float, deadline: float) -> None:
        self._function, self._period, self._deadline = function, period, deadline
        self._slow_steps = 0
        self._start_thread()

    def __call__(self, *arguments: Any) -> object:
        started = monotonic()
        self._questions.put(arguments)
        try:
            answer, error = self._answers.get(timeout=self._deadline)
        except Empty:
            self.close()
            self._start_thread()
            raise LateError(f"no answer came within {1e3 * self._deadline:.0f} ms") from None
        if error:  # not even sys.exit() may end the node
            raise error if isinstance(error, Exception) else RuntimeError(repr(error))
        self._slow_steps = self._slow_steps + 1 if monotonic() - started > self._period else 0
        if self._slow_steps >= _SLOW_STEPS:
            self._slow_steps = 0
            raise LateError(f"{_SLOW_STEPS} answers in a row took over {1e3 * self._period:.0f} ms")
        return answer

    def close(self) -> None:
        """End the thread. An endless loop is interrupted, since it would slow ours down."""
        self._questions.put(None)
        if self._is_busy.is_set():
            thread, stop = ctypes.c_ulong(self._thread.ident or 0), ctypes.py_object(SystemExit)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, stop)

    def _start_thread(self) -> None:
        self._questions: SimpleQueue[tuple[Any, ...] | None] = SimpleQueue()
        self._answers: _Answers = SimpleQueue()
        self._is_busy = threading.Event()
        ends = self._questions, self._answers, self._is_busy
        self._thread = threading.Thread(target=self._serve, args=ends, daemon=True)
        self._thread.start()

    def _serve(self, questions: SimpleQueue[Any], answers: _Answers, busy: threading.Event) -> None:
        while (arguments := questions.get()) is not None:
            busy.set()
            try:
                outcome: tuple[Any, BaseException | None] = self._function(*arguments), None
            except BaseException as error:
                outcome = None, error
            busy.clear()
            answers.put(outcome)
