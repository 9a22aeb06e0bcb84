"""Puts compiled jobs through the vendor's driver and assembler and q1simulator, and compares them with Quantify's.

Usage: vendor_tools.py REQUEST.json RESULT.json
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import q1simulator
import qblox_instruments
from quantify_scheduler import BasicTransmonElement, QuantumDevice, SerialCompiler, schedules

Json = dict[str, Any]

SLOTS = {"QCM": 1, "QCM_RF": 2, "QRM": 3, "QRM_RF": 4}
RF_FULL_SCALE = 3.3
FIRST_SHOT = 12
SHOT_OPENING = 4
# Above the rounding of a DAC step or two, and far below any pulse's edge that matters.
AUDIBLE = 5e-4


def load(dummy: Any, job: Json) -> str | None:
    """The driver checks each setting, and runs the assembler on each program."""
    try:
        for module in job["modules"]:
            target = dummy.modules[SLOTS[module["type"]] - 1]
            for name, value in module["settings"].items():
                target.parameters[name].set(value)
            for state in module["sequencers"]:
                sequencer = target.sequencers[state["index"]]
                for name, value in state["settings"].items():
                    sequencer.parameters[name].set(value)
                sequencer.sequence(json.loads(state["sequence"]))
    except (RuntimeError, ValueError, KeyError, TypeError) as error:
        return repr(error)
    return None


def simulate(modules: list[Json], render: bool) -> list[Json]:
    """Every trigger fires, so that conditional pulses play and the processor has the most to do."""
    cluster = q1simulator.Cluster("simulated", {m["slot"]: m["type"].replace("_", "-") for m in modules})
    cluster.config("acq_trigger_value", 1)
    cluster.config("max_render_time", 2e6 if render else 50_000)
    started = []
    for module in modules:
        for state in module["sequencers"]:
            sequencer = cluster.modules[module["slot"] - 1].sequencers[state["index"]]
            for name, value in state["settings"].items():
                if name in sequencer.parameters:
                    sequencer.parameters[name].set(value)
            sequencer.sequence(json.loads(state["sequence"]))
            cluster.arm_sequencer(module["slot"], state["index"])
            started.append(sequencer)
    cluster.start_sequencer()
    results = []
    for sequencer in started:
        status = sequencer.get_sequencer_status(timeout=2)
        result: Json = {"state": status.state.name, "flags": [flag.name for flag in status.err_flags]}
        if render:
            hits = sequencer.rt_renderer.get_acquisition_list()
            result["output"] = sequencer.get_output()
            result["windows"] = [[int(t[1]), len(t) - 2] for t, _, _ in sequencer.get_acquisition_windows()]
            result["bins"] = [[index, int(place)] for index in hits for _, place in hits[index]]
        results.append(result)
    cluster.close()
    return results


def quantify_modules(compiled: Any) -> list[Json]:
    modules = []
    for name, module in sorted(compiled.compiled_instructions["cluster0"].items()):
        if not name.startswith("cluster0_module") or "sequencers" not in module:
            continue
        kind = "QCM_RF" if name.endswith("1") else "QRM_RF"
        (state,) = module["sequencers"].values()
        settings = {"sync_en": True, "connect_out0": "IQ", "mod_en_awg": state.nco_en, "nco_freq": state.modulation_freq}
        if state.integration_length_acq:
            settings["integration_length_acq"] = state.integration_length_acq
        sequence = json.dumps({"weights": {}, "acquisitions": {}, **state.sequence})
        sequencers = [{"index": 0, "settings": settings, "sequence": sequence}]
        modules.append({"slot": int(name[-1]), "type": kind, "sequencers": sequencers})
    return modules


def signal_of(result: Json) -> Any:
    return (result["output"]["I"].data + 1j * result["output"]["Q"].data) / RF_FULL_SCALE


def summary(result: Json, length: int) -> Json:
    is_on = np.abs(signal_of(result)[:length]) > AUDIBLE
    switches = {name: marker.points for name, marker in result["output"].items() if name.startswith("M")}
    return {
        "flags": result["flags"],
        "edges": np.flatnonzero(np.diff(is_on)).tolist(),
        "windows": result["windows"],
        "bins": result["bins"],
        # The markers that are high from the start until the last shot has ended.
        "switches": [name for name, p in switches.items() if p[2] == [0, 1] and p[3][0] >= length],
    }


def compare(case: Json, device: Any) -> Json:
    arguments = {k: np.array(v) if isinstance(v, list) else v for k, v in case["arguments"].items()}
    schedule = getattr(schedules, case["quantify"])(**arguments)
    compiled = SerialCompiler("peer").compile(schedule, device.generate_compilation_config())
    # Both open each shot in the same way, so shots of one length stay aligned.
    length = FIRST_SHOT - SHOT_OPENING + round(compiled.duration * 1e9) + SHOT_OPENING * schedule.repetitions
    ours = simulate(sorted(case["job"]["modules"], key=lambda module: int(module["slot"])), render=True)
    theirs = simulate(quantify_modules(compiled), render=True)
    pairs = [(signal_of(a)[:length], signal_of(b)[:length]) for a, b in zip(ours, theirs, strict=True)]
    return {
        "ours": [summary(result, length) for result in ours],
        "theirs": [summary(result, length) for result in theirs],
        "difference": max(float(np.abs(a - b).max()) for a, b in pairs),
        "peak": min(float(np.abs(b).max()) for _, b in pairs),
    }


def main(request: Json) -> Json:
    kinds = {slot: getattr(qblox_instruments.ClusterType, f"CLUSTER_{kind}") for kind, slot in SLOTS.items()}
    dummy = qblox_instruments.Cluster("dummy", dummy_cfg=kinds)
    runs = {
        name: {"rejection": load(dummy, job), "sequencers": simulate(job["modules"], render=False)}
        for name, job in request["jobs"].items()
    }
    device, qubit = QuantumDevice("device"), BasicTransmonElement("q0")
    for submodule, parameters in request["element"].items():
        for name, value in parameters.items():
            qubit.submodules[submodule].parameters[name].set(value)
    device.add_element(qubit)
    device.hardware_config(request["hardware"])
    return {"runs": runs, "comparisons": {case["quantify"]: compare(case, device) for case in request["cases"]}}


if __name__ == "__main__":
    # q1simulator's threads sort a shared queue of triggers without a lock, so they may yield only when they wait.
    sys.setswitchinterval(1000)
    Path(sys.argv[2]).write_text(json.dumps(main(json.loads(Path(sys.argv[1]).read_text()))))
