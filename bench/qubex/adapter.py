"""One transmon of the Qubex simulator as a process backend. With --truth, it prints what a calibration should find.

Qubex supplies the Hamiltonian, the decay and the solver. It has no readout, so the resonator is the formula of
docs/process-backend.md.
"""

import json
import sys
from collections import Counter
from typing import Any

import numpy as np
import qutip
from qxsimulator import Control, QuantumSimulator, QuantumSystem, Transmon
from scipy.linalg import expm
from scipy.optimize import fsolve

Message = dict[str, Any]

# Qubex counts in nanoseconds and GHz.
QUBIT = "q0"
TRANSMON: Message = {"label": QUBIT, "dimension": 3, "model": "cosine", "frequency": 5.127, "anharmonicity": -0.247}
LIFETIMES = {"t1": 42_000.0, "t2": 55_000.0}
FULL_SCALE_RABI = 0.69
SOLVER = {"method": "tsit5", "max_step": 0}
# A propagator's error adds up over the pulses that use it, and solving one costs as much as several states.
FINE_SOLVER = {"method": "vern7", "max_step": 0, "atol": 1e-10, "rtol": 1e-8}
USES_WORTH_A_PROPAGATOR = 6

RESONATOR, LINEWIDTH, DEPTH = 7.006e9, 2.5e6, 0.8
PULLS = np.array([0, -1.8e6, -3.2e6])
NOISE_IN_A_MICROSECOND = 0.008

SYSTEM = QuantumSystem(objects=[Transmon(**TRANSMON, **LIFETIMES)])
LIOUVILLIAN = qutip.liouvillian(
    SYSTEM.get_rotating_object_hamiltonian(QUBIT), list(SYSTEM.get_collapse_operators(QUBIT))
).full()
# A density matrix is a vector, column by column.
POPULATIONS = [0, 4, 8]
COHERENCE_ORDERS = np.array([row - column for column in range(3) for row in range(3)])


def control(samples: np.ndarray, frequency: float) -> list[Control]:
    """Qubex's waveform goes with a†, so it is the conjugate of the protocol's."""
    return [Control(QUBIT, FULL_SCALE_RABI * samples.conj(), np.ones(len(samples)), frequency / 1e9)]


def propagator(system: QuantumSystem, controls: list[Control]) -> np.ndarray:
    return QuantumSimulator(system).propagator(controls, options=FINE_SOLVER)[-1].full()


def shape_of(pulse: Message) -> tuple[Any, ...]:
    """All that tells pulses apart but their time and phase, which only turn the frame."""
    return pulse["line"], pulse["envelope"], pulse["duration"], pulse["amplitude"], pulse["frequency"]


class Job:
    def __init__(self, message: Message) -> None:
        self.shots: int = message["shots"]
        self.envelopes: list[Message] = message["envelopes"]
        self.random = np.random.default_rng(message["seed"])
        self.uses = Counter(shape_of(pulse) for point in message["points"] for pulse in point["pulses"])
        self.propagators: dict[tuple[Any, ...], np.ndarray] = {}

    def drive(self, state: np.ndarray, pulse: Message) -> np.ndarray:
        """The state after a pulse of phase 0 at time 0."""
        shape = shape_of(pulse)
        if shape not in self.propagators:
            envelope = self.envelopes[pulse["envelope"]]
            square = np.ones(round(pulse["duration"] * 1e9))
            samples = np.array(envelope.get("i", square)) + 1j * np.array(envelope.get("q", 0))
            controls = control(pulse["amplitude"] * samples, pulse["frequency"])
            if self.uses[shape] < USES_WORTH_A_PROPAGATOR:
                start = qutip.Qobj(state.reshape(3, 3, order="F"))
                result = QuantumSimulator(SYSTEM).mesolve(controls, initial_state=start, n_samples=2, options=SOLVER)
                return result.states[-1].full().ravel("F")
            self.propagators[shape] = propagator(SYSTEM, controls)
        return self.propagators[shape] @ state

    def chances(self, level: int, pulses: list[Message], now: int, end: int) -> np.ndarray:
        """Of each level at `end`, from `level` at `now`."""
        state = np.eye(9, dtype=complex)[POPULATIONS[level]]
        for pulse in pulses:
            start, length = round(pulse["start"] * 1e9), round(pulse["duration"] * 1e9)
            if pulse["line"] != "drive" or start < now or start + length > end:
                continue
            if start > now:
                state = expm(LIOUVILLIAN * (start - now)) @ state
            phase = pulse["phase"] + 2 * np.pi * (pulse["frequency"] / 1e9 - TRANSMON["frequency"]) * start
            turn = np.exp(-1j * phase * COHERENCE_ORDERS)
            state, now = turn * self.drive(state / turn, pulse), start + length
        return (expm(LIOUVILLIAN * (end - now)) @ state)[POPULATIONS].real

    def play(self, point: Message) -> list[Message]:
        """Every point starts in the ground state, and every readout leaves each shot in one level."""
        probes = [pulse for pulse in point["pulses"] if pulse["line"] == "readout"]
        levels, now, readings = np.zeros(self.shots, dtype=int), 0, []
        for window in point["acquisitions"]:
            middle = window["start"] + window["duration"] / 2
            silence = {**window, "amplitude": 0}
            probe = next((each for each in probes if 0 <= middle - each["start"] <= each["duration"]), silence)
            start = max(now, round(probe["start"] * 1e9))
            below = np.zeros((3, 3))
            for level in np.unique(levels):
                below[level] = self.chances(level, point["pulses"], now, start).cumsum()
            levels, now = (self.random.random((self.shots, 1)) > below[levels, :2]).sum(axis=1), start
            response = 1 - DEPTH / (1 + 2j * (window["frequency"] - RESONATOR - PULLS) / LINEWIDTH)
            signal = probe["amplitude"] * np.exp(1j * (probe["phase"] - window["phase"])) * response[levels]
            noise = self.random.normal(0, NOISE_IN_A_MICROSECOND / np.sqrt(window["duration"] * 1e6), (2, self.shots))
            signal += noise[0] + 1j * noise[1]
            reading = signal if window["mode"] == "shots" else signal.mean()
            readings.append({"i": reading.real.tolist(), "q": reading.imag.tolist()})
        return readings


def serve() -> None:
    for line in sys.stdin:
        message = json.loads(line)
        if message["type"] == "hello":
            print(json.dumps({"type": "hello", "protocol": 1, "name": "Qubex"}), flush=True)
        elif message["type"] == "job":
            job, data = Job(message), []
            for point in message["points"]:
                data.append(job.play(point))
                print(json.dumps({"type": "progress", "id": message["id"]}), flush=True)
            print(json.dumps({"type": "result", "id": message["id"], "data": data}), flush=True)


def truth(envelope: Message) -> dict[str, float]:
    """`envelope` is the lab's Gaussian with a DRAG coefficient of 1. The π pulse is solved with no decay."""
    bell, slope = np.array(envelope["i"]), np.array(envelope["q"])
    energies = SYSTEM.hamiltonian.eigenenergies() / (2 * np.pi) * 1e9
    frequency = energies[1] - energies[0]
    lossless = QuantumSystem(objects=[Transmon(**TRANSMON)])

    def left_in_ground(setting: np.ndarray) -> list[float]:
        left = propagator(lossless, control(setting[0] * (bell + 1j * setting[1] * slope), frequency))[0, 0]
        return [left.real, left.imag]

    amplitude, drag = fsolve(left_in_ground, [np.pi / (FULL_SCALE_RABI * bell.sum()), 0], epsfcn=1e-8, xtol=1e-6)
    lifetimes = -1e-9 / LIOUVILLIAN.diagonal()[[4, 1]].real
    return {
        "resonator_frequencies": RESONATOR,
        "resonator_linewidths": LINEWIDTH,
        "xy_pulse_frequencies": frequency,
        "anharmonicities": energies[2] - energies[1] - frequency,
        "x180_pulse_amplitudes": amplitude,
        "drag_coefficients": drag,
        "t1": lifetimes[0],
        "t2_echo": lifetimes[1],
        "t2_star": lifetimes[1],
    }


if __name__ == "__main__":
    if "--truth" in sys.argv:
        print(json.dumps(truth(json.load(sys.stdin))))
    else:
        serve()
