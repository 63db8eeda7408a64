"""The paper's baseline as one would write it for speed: CasADi's SQP, generated as C."""

import ctypes
import os
import shlex
import shutil
import subprocess
from math import radians
from pathlib import Path
from struct import Struct
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from tingh_control.allocation.sqp_baseline import ANGLE_UNIT, ROUNDING, SqpBaseline
from tingh_control.model.lut import build_lut
from tingh_control.model.vectors import Wrench
from tingh_control.settings.errors import TinghError, require
from tingh_control.settings.schema import Settings

_PURPOSE = "the comparison with CasADi"
# These options are the fastest that we found with at least the baseline's accuracy. The exact
# Hessian takes four times as long as that of Gauss and Newton, and a line search a quarter longer.
_TOLERANCE = 0.15  # of the gradient; at 0.2 the mean of the objective is above the baseline's
_DAMPING = 1e-6  # added to the Hessian, which is singular at zero cant
_SILENT = {"print_header": False, "error_on_fail": False}
_OPTIONS = {
    **_SILENT,
    **dict.fromkeys(("print_iteration", "print_status", "print_time", "calc_lam_p"), False),
    "qpsol": "qrqp",
    "qpsol_options": {**_SILENT, "print_iter": False, "print_info": False},
    "max_iter": 100,
    "max_iter_ls": 0,
    "tol_du": _TOLERANCE,
}
_WRENCH, _COMMAND = Struct("6d"), Struct("7d")
_MEMORY = 14  # numbers from one solve to the next: the seven unknowns, and their multipliers


class CasadiSqp:
    """Minimises the objective of `SqpBaseline`, within the same limits, from the last solution.

    All of a step is one call of C, from the wrench to the rotor speeds.
    """

    def __init__(self, settings: Settings) -> None:
        casadi = require("casadi", _PURPOSE)
        function, self._start = _step_function(casadi, settings)
        self._library = _compiled(casadi, function)
        self._wrench, self._command = (ctypes.c_double * 6)(), (ctypes.c_double * 7)()
        first, second = (ctypes.c_double * _MEMORY)(), (ctypes.c_double * _MEMORY)()
        integers = (ctypes.c_longlong * function.sz_iw())()
        work = (ctypes.c_double * function.sz_w())()
        self._memories = first, second
        # The two memories take turns as the input and the output, so that nothing is copied.
        self._calls = [
            (
                _pointers(function.sz_arg(), before, self._wrench),
                _pointers(function.sz_res(), after, self._command),
                *(integers, work, 0),
            )
            for before, after in ((first, second), (second, first))
        ]
        self._solve = self._library.step
        self.reset()

    def reset(self) -> None:
        """Start from a hover, as the baseline does."""
        self._memories[0][:], self._turn = [*self._start, *[0.0] * 7], 0

    def step(self, wrench: Wrench) -> tuple[float, ...]:
        """Return the six rotor speeds in Hz, and the cant angle in radians."""
        _WRENCH.pack_into(self._wrench, 0, *wrench)
        self._solve(*self._calls[self._turn])
        self._turn = 1 - self._turn
        return _COMMAND.unpack_from(self._command)


def _step_function(casadi: Any, settings: Settings) -> tuple[Any, list[float]]:
    """Return the function from the memory and a wrench to the memory and a command, and the
    unknowns to start from."""
    lut, options = build_lut(settings), settings.selector
    airframe, baseline = lut.airframe, SqpBaseline(settings, lut)
    unknowns, given = casadi.SX.sym("unknowns", 7), casadi.SX.sym("given", 7)
    angle, wrench, previous = ANGLE_UNIT * unknowns[6], given[:6], given[6]
    flat, upright = (casadi.DM(np.array(airframe.effectiveness(radians(a)))) for a in (0, 90))
    residual = (casadi.cos(angle) * flat + casadi.sin(angle) * upright) @ unknowns[:6] - wrench
    penalty = options.c1 * casadi.sqrt(angle**2 + ROUNDING**2)
    penalty += options.c2 * casadi.sqrt((angle - previous) ** 2 + ROUNDING**2)
    slopes, weight = casadi.jacobian(residual, unknowns), casadi.SX.sym("weight")
    hessian = 2.0 * slopes.T @ slopes + casadi.hessian(penalty, unknowns)[0]
    hessian = weight * (hessian + _DAMPING * casadi.SX.eye(7))
    hessian_of = casadi.Function("hessian", [unknowns, given, weight, casadi.SX(0, 1)], [hessian])
    problem = {"x": unknowns, "p": given, "f": casadi.sumsqr(residual) + penalty}
    solver = casadi.nlpsol("solver", "sqpmethod", problem, {**_OPTIONS, "hess_lag": hessian_of})

    memory, wanted = casadi.MX.sym("memory", _MEMORY), casadi.MX.sym("wanted", 6)
    found = solver(
        x0=memory[:7],
        lam_x0=memory[7:],
        p=casadi.vertcat(wanted, ANGLE_UNIT * memory[6]),
        lbx=baseline.bounds.lb,
        ubx=baseline.bounds.ub,
    )
    speeds = casadi.sqrt(casadi.fmax(found["x"][:6], 0.0) / airframe.thrust_coefficient)
    command = casadi.vertcat(speeds, ANGLE_UNIT * found["x"][6])
    outputs = [casadi.vertcat(found["x"], found["lam_x"]), command]
    return casadi.Function("step", [memory, wanted], outputs), baseline.solution.tolist()


def _compiled(casadi: Any, function: Any) -> Any:
    """Return the library of a function's C, optimised for this very processor."""
    compiler = shlex.split(os.environ.get("CC", "")) or ["cc"]
    if not shutil.which(compiler[0]):
        raise TinghError(f"{_PURPOSE} needs a C compiler (apt install gcc)")
    with TemporaryDirectory() as folder:
        generator = casadi.CodeGenerator("step.c")
        generator.add(function)
        source, library = generator.generate(f"{folder}/"), Path(folder, "step.so")
        flags = ["-O3", "-march=native", "-fPIC", "-shared"]
        ran = subprocess.run([*compiler, *flags, source, "-o", library, "-lm"], capture_output=True)
        if ran.returncode:
            raise TinghError(f"{_PURPOSE}: {compiler[0]} failed: {ran.stderr.decode()[:200]}")
        return ctypes.PyDLL(str(library))  # unlike a CDLL, it takes no time to release the GIL


def _pointers(size: int, *arrays: Any) -> Any:
    return (ctypes.c_void_p * size)(*map(ctypes.addressof, arrays))
