"""A complete Tuneup backend that simulates two qubits, with nothing but the standard library.

To drive instruments instead, keep `main` and replace `run_job`. docs/process-backend.md has the protocol.
"""

from __future__ import annotations

import cmath
import json
import math
import random
import sys
from functools import cache
from typing import Any, NamedTuple

Json = dict[str, Any]
Matrix = list[list[float]]  # Acts on the Bloch vector (x, y, z, 1); z is +1 in the ground state.
NS = 1e-9


class Qubit(NamedTuple):
    frequency: float
    rabi_rate: float  # Hz, at an amplitude of 1
    t1: float
    t2: float
    resonator: float  # Hz, with the qubit in 0
    linewidth: float = 2e6
    shift: float = -1.5e6  # of the resonator, when the qubit is in 1


CHIP = {
    "q0": Qubit(frequency=5.083e9, rabi_rate=110e6, t1=70e-6, t2=55e-6, resonator=7.0042e9),
    "q1": Qubit(frequency=5.171e9, rabi_rate=150e6, t1=45e-6, t2=60e-6, resonator=7.0935e9),
}


def times(a: Matrix, b: Matrix) -> Matrix:
    columns = list(zip(*b))
    return [[p * w + q * x + r * y + s * z for w, x, y, z in columns] for p, q, r, s in a]


def rotation(x: float, y: float, z: float) -> Matrix:
    """Right-handed about (x, y, z), by its length in radians."""
    angle = math.hypot(x, y, z) or 1e-30
    c, s, k = math.cos(angle), math.sin(angle) / angle, (1 - math.cos(angle)) / angle**2
    return [
        [c + k * x * x, k * x * y - s * z, k * x * z + s * y, 0],
        [k * x * y + s * z, c + k * y * y, k * y * z - s * x, 0],
        [k * x * z - s * y, k * y * z + s * x, c + k * z * z, 0],
        [0, 0, 0, 1],
    ]


def decay(qubit: Qubit, seconds: float) -> Matrix:
    xy, z = math.exp(-seconds / qubit.t2), math.exp(-seconds / qubit.t1)
    return [[xy, 0, 0, 0], [0, xy, 0, 0], [0, 0, z, 1 - z], [0, 0, 0, 1]]


def held(qubit: Qubit, drive: complex, detuning: float, nanoseconds: int) -> Matrix:
    """A constant drive, in the frame of its carrier."""
    if nanoseconds > 1:
        half = held(qubit, drive, detuning, nanoseconds // 2)
        whole = times(half, half)
        return times(held(qubit, drive, detuning, 1), whole) if nanoseconds % 2 else whole
    turn = 2 * math.pi * NS * qubit.rabi_rate * drive
    return times(decay(qubit, NS), rotation(turn.real, turn.imag, 2 * math.pi * NS * detuning))


def s21(qubit: Qubit, frequency: float, state: int) -> complex:
    return 1 - 0.8 / (1 + 2j * (frequency - qubit.resonator - state * qubit.shift) / qubit.linewidth)


def run_job(job: Json) -> list[list[Json]]:
    rng = random.Random(job["seed"])
    shots = job["shots"]

    @cache
    def shaped(qubit: Qubit, index: int, amplitude: float, detuning: float, nanoseconds: int) -> Matrix:
        envelope = job["envelopes"][index]
        if envelope["shape"] == "square":
            return held(qubit, amplitude, detuning, nanoseconds)
        total = decay(qubit, 0)
        for i, q in zip(envelope["i"], envelope["q"]):
            total = times(held(qubit, amplitude * complex(i, q), detuning, 1), total)
        return total

    def chance_of_1(qubit: Qubit, pulses: list[Json], until: float) -> float:
        state: Matrix = [[0] * 4, [0] * 4, [1] * 4, [1] * 4]
        now = 0.0
        for pulse in pulses:
            start, end = pulse["start"], pulse["start"] + pulse["duration"]
            detuning = qubit.frequency - pulse["frequency"]
            played = shaped(qubit, pulse["envelope"], pulse["amplitude"], detuning, round(pulse["duration"] / NS))
            # The state is kept in the qubit's own frame, where the carrier's angle is phase - 2π·detuning·t.
            into_carrier = rotation(0, 0, 2 * math.pi * detuning * start - pulse["phase"])
            back = rotation(0, 0, pulse["phase"] - 2 * math.pi * detuning * end)
            for step in (decay(qubit, start - now), into_carrier, played, back):
                state = times(step, state)
            now = end
        return (1 - times(decay(qubit, max(0, until - now)), state)[2][0]) / 2

    def acquire(acquisition: Json, pulses: list[Json]) -> Json:
        qubit, start = CHIP[acquisition["qubit"]], acquisition["start"]
        own = [p for p in pulses if p["qubit"] == acquisition["qubit"] and p["start"] <= start]
        excited = chance_of_1(qubit, [p for p in own if p["line"] == "drive"], start)
        tone = sum(
            p["amplitude"] * cmath.exp(1j * (p["phase"] - acquisition["phase"]))
            for p in own
            if p["line"] == "readout" and p["start"] + p["duration"] > start
        )
        centres = [tone * s21(qubit, acquisition["frequency"], state) for state in (0, 1)]
        noise = 0.006 * math.sqrt(1e-6 / acquisition["duration"])
        if acquisition["mode"] == "shots":
            states = [centres[rng.random() < excited] for _ in range(shots)]
            return {"i": [rng.gauss(s.real, noise) for s in states], "q": [rng.gauss(s.imag, noise) for s in states]}
        share = sum(rng.random() < excited for _ in range(shots)) / shots
        mean, error = centres[0] + share * (centres[1] - centres[0]), noise / math.sqrt(shots)
        return {"i": rng.gauss(mean.real, error), "q": rng.gauss(mean.imag, error)}

    return [[acquire(each, point["pulses"]) for each in point["acquisitions"]] for point in job["points"]]


def main() -> None:
    for line in sys.stdin:
        message = json.loads(line)
        reply: Json
        if message["type"] == "hello":
            reply = {"type": "hello", "protocol": 1, "name": "two simulated qubits"}
        elif message["type"] == "job":
            try:
                reply = {"type": "result", "id": message["id"], "data": run_job(message)}
            except (KeyError, ValueError) as error:
                reply = {"type": "error", "id": message["id"], "message": repr(error)}
        else:
            continue
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
