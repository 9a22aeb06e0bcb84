"""Fits each trace on standard input with resonator_tools, and prints its loaded, internal and coupling Q."""

import contextlib
import json
import sys

import numpy as np
from resonator_tools import circuit

KEYS = {"notch": ("Ql", "Qi_dia_corr", "Qc_dia_corr"), "reflection": ("Ql", "Qi", "Qc")}
PORTS = {"notch": circuit.notch_port, "reflection": circuit.reflection_port}


def quality_factors(variant: str, trace: dict[str, list[float]], delay: float) -> list[float]:
    port = PORTS[variant](np.array(trace["x"]), np.array(trace["i"]) + 1j * np.array(trace["q"]))
    with contextlib.redirect_stdout(sys.stderr):
        port.autofit(electric_delay=delay)
    return [float(np.nan_to_num(np.real(port.fitresults[key]))) for key in KEYS[variant]]


cases = json.load(sys.stdin)
json.dump([quality_factors(case["variant"], case["trace"], case["delay"]) for case in cases], sys.stdout)
