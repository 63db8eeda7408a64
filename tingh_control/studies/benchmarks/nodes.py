"""Latency, processor share and memory of the node graph."""

import os
from contextlib import ExitStack
from time import monotonic
from typing import Any, NamedTuple

from tingh_control.launching.isolation import isolation
from tingh_control.launching.offline_graphs import sim_graph
from tingh_control.launching.runner import await_kpis, free_domain, processes, running
from tingh_control.settings.errors import TinghError
from tingh_control.settings.run_options import RunOptions
from tingh_control.sim.outcome import COMPLETED
from tingh_control.studies.benchmarks.usage import processor_seconds, resident_megabytes

_HOPS, _PLANT = 5, "plant_sim"
_FORMS = ("nodes", "composed")
_BUSY_PROCESSES = 12
_SPIN = "import os\nowner = os.getppid()\nwhile os.getppid() == owner: pass"


class _Reading(NamedTuple):
    """What each process has used at one moment."""

    time: float
    seconds: dict[str, float]
    megabytes: dict[str, float]
    has_priority: bool


def _fly(
    vehicle: str, duration: float, composed: bool = False, is_busy: bool = False
) -> tuple[dict[str, Any], list[_Reading]]:
    """Hover in real time. Return the KPIs, and a reading at each tenth of the flight.

    If the computer `is_busy`, other processes spin from just after the take-off.
    """
    readings: list[_Reading] = []
    with free_domain() as domain:
        options = RunOptions(
            vehicle,
            scenario="hover",
            duration=duration,
            domain_id=domain,
            composed=composed,
            rviz=False,
            graph_json=True,
        )
        with running(sim_graph(options)) as started, ExitStack() as load:
            spinners = {str(n): ["-S", "-c", _SPIN] for n in range(_BUSY_PROCESSES) if is_busy}

            def read(time: float) -> None:
                if spinners:
                    load.enter_context(processes(spinners, {}))
                    spinners.clear()
                if duration - 0.2 > time >= 0.1 * duration * (len(readings) + 1):
                    seconds, megabytes = (
                        {name: measure(process.pid) for name, process in started.items()}
                        for measure in (processor_seconds, resident_megabytes)
                    )
                    has_priority = os.sched_getparam(started[_PLANT].pid).sched_priority > 0
                    readings.append(_Reading(monotonic(), seconds, megabytes, has_priority))

            kpis = await_kpis(started, _PLANT, read)
    if kpis["outcome"] != COMPLETED:
        raise TinghError(
            f"the flight in real time failed ({kpis['outcome']}); is the machine busy?"
        )
    return kpis, readings


def _shares(readings: list[_Reading]) -> dict[str, float]:
    """Return the share of one core that each flight node took."""
    first, last = readings[0], readings[-1]
    used = {name: last.seconds[name] - first.seconds[name] for name in first.seconds}
    return {name: used[name] / (last.time - first.time) for name in used if name != _PLANT}


def bench_latency(vehicle: str, duration: float) -> dict[str, Any]:
    """Return the seconds from publishing a MoCap sample to hearing its command, and the cost."""
    commands = {
        str(hop): [
            "-m",
            "tingh_control.studies.benchmarks.bare_relay",
            str(hop),
            str(int(100 * duration)),
        ]
        for hop in range(_HOPS)
    }
    with free_domain() as domain, processes(commands, isolation(domain), "0") as started:
        runs = {"relay": await_kpis(started, "0", lambda _: None)}
    if "latency_median" not in runs["relay"]:
        raise TinghError("the bare relay passed no message; is DDS allowed on loopback?")
    flights = {form: _fly(vehicle, duration, form == "composed") for form in _FORMS}
    runs |= {form: kpis for form, (kpis, _) in flights.items()}
    read = {form: readings for form, (_, readings) in flights.items() if len(readings) > 1}
    return {
        **{
            key: {name: run[key] for name, run in runs.items()}
            for key in ("latency_median", "latency_p99")
        },
        "latency_ratio": runs["nodes"]["latency_median"] / runs["relay"]["latency_median"],
        "node_processor_share": {form: _shares(readings) for form, readings in read.items()},
        "node_resident_mb": {
            form: {name: size for name, size in readings[-1].megabytes.items() if name != _PLANT}
            for form, readings in read.items()
        },
    }


def bench_busy(vehicle: str, duration: float) -> dict[str, Any]:
    """Return the same latency beside twelve busy processes, and whether the nodes had priority."""
    flights = {form: _fly(vehicle, duration, form == "composed", True) for form in _FORMS}
    return {
        **{
            f"busy_{key}": {form: kpis[key] for form, (kpis, _) in flights.items()}
            for key in ("latency_median", "latency_p99")
        },
        "real_time_priority": any(reading.has_priority for reading in flights["nodes"][1]),
    }


def bench_soak(vehicle: str, duration: float) -> dict[str, Any]:
    """Return the nodes' memory in MB along a long flight, and its last value over its first."""
    memory = [sum(reading.megabytes.values()) for reading in _fly(vehicle, duration)[1]]
    return {
        "node_memory_mb": memory,
        "node_memory_ratio": memory[-1] / memory[0] if memory else None,
    }
