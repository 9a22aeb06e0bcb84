"""What the two peers' benchmarks share."""

import json
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

Json = dict[str, Any]

REPEATS = 3


def read_request() -> Json:
    request: Json = json.loads(Path(sys.argv[1]).read_text())
    return request


def write_result(seconds: dict[str, float]) -> None:
    Path(sys.argv[2]).write_text(json.dumps(seconds))


def warm_seconds(build: Callable[[], Any], compile_schedule: Callable[[Any], Any]) -> float:
    """The median processor time of compiling a new schedule, after one run to warm up. Building it is not counted."""
    seconds = []
    for _ in range(1 + REPEATS):
        schedule = build()
        start = time.process_time()
        compiled = compile_schedule(schedule)
        seconds.append(time.process_time() - start)
        if not compiled.compiled_instructions:
            raise RuntimeError("the peer emitted nothing")
    return statistics.median(seconds[1:])


def add_point(schedule: Any, operations: Any, case: Json, value: Any, measure: Callable[[str], Any]) -> None:
    """One point of a case, on all its qubits at once, with either peer's `operations` module."""
    reset = schedule.add(operations.Reset(*case["qubits"]))
    for qubit in case["qubits"]:
        if case["kind"] == "gates":
            for theta, phi in case["gates"]:
                schedule.add(operations.Rxy(theta, phi, qubit))
        elif case["kind"] == "rabi":
            schedule.add(operations.Rxy(180, 0, qubit, amp180=value), ref_op=reset)
        else:
            schedule.add(operations.Rxy(90, 0, qubit), ref_op=reset)
            schedule.add(operations.Rxy(90, 0, qubit), rel_time=value)
        schedule.add(measure(qubit))
