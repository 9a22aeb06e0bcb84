"""Runs groups of sequencers in q1simulator. Usage: run_q1simulator.py CASES.json RESULTS.json"""

import json
import sys
from pathlib import Path
from typing import Any

from q1simulator import Cluster


def result_of(sequencer: Any, full_scale: float) -> dict[str, Any]:
    flags = [flag.name for flag in sequencer.get_sequencer_status(timeout=1).err_flags]
    output = sequencer.get_output()
    return {
        "flags": flags,
        "i": (output["I"].data / full_scale).tolist(),
        "q": (output["Q"].data / full_scale).tolist(),
        "windows": [[int(t[1]), len(t) - 2] for t, _, _ in sequencer.get_acquisition_windows()],
        "bins": [
            [index, int(place)]
            for index, hits in sequencer.rt_renderer.get_acquisition_list().items()
            for _, place in hits
        ],
    }


def run(case: dict[str, Any]) -> list[dict[str, Any]]:
    cluster = Cluster("simulated", {1: "QRM-RF"})
    cluster.config("acq_trigger_value", case["outcome"])
    sequencers = cluster.module1.sequencers[: len(case["setups"])]
    for index, (sequencer, setup) in enumerate(zip(sequencers, case["setups"])):
        sequencer.connect_out0("IQ")
        for name, value in setup["settings"].items():
            sequencer.parameters[name].set(value)
        sequencer.sequence(setup["sequence"])
        cluster.arm_sequencer(1, index)
    cluster.start_sequencer()
    results = [result_of(sequencer, 3.3) for sequencer in sequencers]
    cluster.close()
    return results


if __name__ == "__main__":
    cases = json.loads(Path(sys.argv[1]).read_text())
    Path(sys.argv[2]).write_text(json.dumps([run(case) for case in cases]))
