"""Times quantify-core's analysis of each trace on standard input, without its plots and files."""

import json
import statistics
import sys
import time
import warnings
from typing import Any

import numpy as np
import xarray as xr
from quantify_core.analysis import readout_calibration_analysis as readout
from quantify_core.analysis import single_qubit_timedomain as timedomain
from quantify_core.analysis import spectroscopy_analysis as spectroscopy

# For each kind: the analysis, the unit of its sweep, and what its `run` would have set.
ANALYSES: dict[str, tuple[Any, str, dict[str, Any]]] = {
    "resonator-spectroscopy": (spectroscopy.ResonatorSpectroscopyAnalysis, "Hz", {}),
    "qubit-spectroscopy": (spectroscopy.QubitSpectroscopyAnalysis, "Hz", {}),
    "rabi": (timedomain.RabiAnalysis, "V", {"calibration_points": True}),
    "ramsey": (
        timedomain.RamseyAnalysis,
        "s",
        {"calibration_points": False, "artificial_detuning": 0, "qubit_frequency": None},
    ),
    "t1": (timedomain.T1Analysis, "s", {"calibration_points": False}),
    "echo": (timedomain.EchoAnalysis, "s", {"calibration_points": False}),
    "iq-distribution": (readout.ReadoutCalibrationAnalysis, "", {}),
}


def dataset_of(kind: str, trace: dict[str, list[float]]) -> xr.Dataset:
    def variable(values: Any, name: str, units: str) -> tuple[str, Any, dict[str, str]]:
        return ("dim_0", np.asarray(values), {"name": name, "long_name": name, "units": units})

    signal = np.array(trace["i"]) + 1j * np.array(trace.get("q", 0))
    if kind == "iq-distribution":
        y0, y1 = variable(signal.real, "I", "V"), variable(signal.imag, "Q", "V")
    else:
        y0, y1 = variable(abs(signal), "Magnitude", "V"), variable(np.angle(signal, deg=True), "Phase", "deg")
    x0 = variable(trace["x"], "x", ANALYSES[kind][1])
    return xr.Dataset({"y0": y0, "y1": y1}, {"x0": x0}, {"tuid": "20300101-000000-000-abcdef", "name": kind})


def milliseconds(kind: str, dataset: xr.Dataset) -> float:
    """The CPU time of the steps that compute."""
    make, _, settings = ANALYSES[kind]
    analysis = make(dataset=dataset, plot_figures=False)
    vars(analysis).update(settings, dataset=dataset.copy())
    start = time.process_time()
    if kind == "iq-distribution":
        # This one only regrids the data, which fails with today's xarray. Leaving it out favours Quantify.
        analysis.dataset_processed = dataset
    else:
        analysis.process_data()
    analysis.run_fitting()
    analysis.analyze_fit_results()
    return 1e3 * (time.process_time() - start)


def median_time(entry: dict[str, Any], repeats: int) -> float | None:
    """None where Quantify has no analysis."""
    kind = entry["kind"]
    if kind not in ANALYSES:
        return None
    dataset = dataset_of(kind, entry["trace"])
    milliseconds(kind, dataset)
    return statistics.median(milliseconds(kind, dataset) for _ in range(repeats))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(json.dumps([median_time(entry, int(sys.argv[1])) for entry in json.load(sys.stdin)]))
