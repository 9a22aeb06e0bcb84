"""Solves driven transmons, or a qubit and its resonator, with QuTiP: cases on standard input, results on standard output.

Times are in nanoseconds and frequencies in GHz. The coupling is kept in the Hamiltonian, and the drives act on the
bare qubits, so this shares none of the virtual chip's dressed-basis approximations.
"""

import json
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import qutip as qt

TURN = 2 * np.pi
OPTIONS = {"atol": 1e-10, "rtol": 1e-9, "max_step": 0.5, "nsteps": 10**7, "method": "vern7"}

Case = dict[str, Any]


def on(operator: Any, side: int, count: int) -> Any:
    return qt.tensor([operator if k == side else qt.qeye(3) for k in range(count)])


def static_hamiltonian(case: Case, frequencies: Any) -> Any:
    count = len(case["qubits"])
    total = sum(
        on((frequencies[side] - case["frame"]) * qt.num(3) + qubit["anharmonicity"] * qt.fock_dm(3, 2), side, count)
        for side, qubit in enumerate(case["qubits"])
    )
    if count == 2:
        exchange = qt.tensor(qt.create(3), qt.destroy(3))
        total += case["strength"] * (exchange + exchange.dag())
    return TURN * total


def dressed(case: Case) -> tuple[Any, Any]:
    """The Hamiltonian whose dressed frequencies are the stated ones, and its eigenstates in the bare order."""
    wanted = np.array([qubit["frequency"] for qubit in case["qubits"]])
    bare = wanted.copy()
    for _ in range(8):
        hamiltonian = static_hamiltonian(case, bare)
        energies, vectors = np.linalg.eigh(hamiltonian.full())
        order = np.abs(vectors).argmax(axis=1)
        excited = [3, 1][-len(wanted) :]
        bare += wanted - case["frame"] - energies[order][excited] / TURN
    return hamiltonian, vectors[:, order]


def jumps(case: Case) -> list[Any]:
    found = []
    for side, qubit in enumerate(case["qubits"]):
        up = qubit["thermal"] / qubit["t1"]
        down = 1 / qubit["t1"] - up
        dephasing = 1 / qubit["t2"] - 0.5 / qubit["t1"]
        rates = [(down, (0, 1)), (2 * down, (1, 2)), (up, (1, 0))]
        local = [np.sqrt(rate) * qt.projection(3, *levels) for rate, levels in rates]
        found += [on(jump, side, len(case["qubits"])) for jump in [*local, np.sqrt(2 * dephasing) * qt.num(3)]]
    return found


def drive_of(case: Case, side: int) -> Callable[[float], complex]:
    qubit = case["qubits"][side]
    samples = np.zeros(case["duration"] + 2, complex)
    detunings = np.zeros(case["duration"] + 2)
    for pulse in case["pulses"]:
        if pulse["side"] == side:
            span = slice(pulse["start"], pulse["start"] + len(pulse["i"]))
            samples[span] = (np.array(pulse["i"]) + 1j * np.array(pulse["q"])) * np.exp(1j * pulse["phase"])
            detunings[span] = pulse["frequency"] - case["frame"]
    rates = TURN * qubit["driveRate"] * samples / np.sqrt(1 + 2 * qubit["compression"] * np.abs(samples) ** 2)
    return lambda t: complex(rates[int(t)] * np.exp(1j * TURN * detunings[int(t)] * t) / 2)


def solve(case: Case) -> Case:
    count = len(case["qubits"])
    static, eigenstates = dressed(case)
    hamiltonian = qt.QobjEvo(static)
    for side, qubit in enumerate(case["qubits"]):
        lowering = on(qt.destroy(3), side, count)
        if count == 2:
            leak = qubit["crosstalk"]
            lowering += leak["amplitude"] * np.exp(1j * leak["phase"]) * on(qt.destroy(3), 1 - side, count)
        drive = qt.QobjEvo([lowering, drive_of(case, side)])
        hamiltonian += drive + drive.dag()

    def evolve(state: Any) -> Any:
        return qt.mesolve(hamiltonian, state, [0, case["duration"]], jumps(case), options=OPTIONS).states[-1].full()

    final = evolve(qt.tensor([qt.fock_dm(3, 0)] * count))
    results = {"populations": np.diag(eigenstates.conj().T @ final @ eigenstates).real.tolist()}
    if count == 1:
        # The six cardinal states average as the whole sphere does.
        kets = [np.array([1, 0, 0]), np.array([0, 1, 0]), *(np.array([1, 1j**k, 0]) / np.sqrt(2) for k in range(4))]
        kept = [ket[[1, 0, 2]].conj() @ evolve(qt.Qobj(ket).proj()) @ ket[[1, 0, 2]] for ket in kets]
        results["x180Error"] = 1 - np.mean(kept).real
    return results


def ring_down(case: Case) -> Case:
    """Drives a resonator midway with its qubit in 0, and then lets it empty beside a superposition of the qubit."""
    size = 14
    field = qt.destroy(size)
    pull, decay = TURN * case["dispersiveShift"], TURN * case["linewidth"]
    drive = -pull * field.dag() * field + np.sqrt(case["photons"]) * decay / 2 * (field + field.dag())
    filled = qt.mesolve(drive, qt.fock_dm(size, 0), [0, case["duration"]], [np.sqrt(decay) * field]).states[-1]
    state = qt.tensor((qt.basis(2, 0) + qt.basis(2, 1)).unit().proj(), filled)
    dispersive = 2 * pull * qt.tensor(qt.num(2), qt.num(size))
    states = qt.mesolve(dispersive, state, case["times"], [np.sqrt(decay) * qt.tensor(qt.qeye(2), field)]).states
    factors = [2 * state.ptrace(0)[0, 1] for state in states]
    return {"factors": [part for factor in factors for part in (factor.real, factor.imag)]}


if __name__ == "__main__":
    json.dump([(ring_down if "photons" in case else solve)(case) for case in json.load(sys.stdin)], sys.stdout)
