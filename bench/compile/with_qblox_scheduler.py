"""Times qblox-scheduler on the cases, in its faster form. Usage: with_qblox_scheduler.py REQUEST.json RESULT.json"""

from functools import partial
from typing import Any

from qblox_scheduler import operations
from qblox_scheduler.backends.graph_compilation import SerialCompilationConfig, SerialCompiler
from qblox_scheduler.backends.qblox_backend import QbloxHardwareCompilationConfig
from qblox_scheduler.operations.expressions import DType
from qblox_scheduler.operations.loop_domains import linspace
from qblox_scheduler.schedules.schedule import TimeableSchedule

from common import Json, add_point, read_request, warm_seconds, write_result

FACTORIES = "qblox_scheduler.operations"
UNUSED = ["gate_pulse_amp", "gate_port", "acq_weights_a", "acq_weights_b", "acq_rotation", "acq_threshold"]


def transmon(name: str, values: Json) -> Json:
    """The package ships no transmon, so this maps its gates to its own pulse factories."""
    return {
        "reset": {
            "factory_func": f"{FACTORIES}.pulse_library.IdlePulse",
            "factory_kwargs": {"duration": values["reset_durations"]},
        },
        "Rxy": {
            "factory_func": f"{FACTORIES}.pulse_factories.rxy_drag_pulse",
            "gate_info_factory_kwargs": ["theta", "phi"],
            "factory_kwargs": {
                "amp180": values["x180_pulse_amplitudes"],
                "beta": values["drag_coefficients"] * values["xy_pulse_durations"] / 8,
                "port": f"{name}:mw",
                "clock": f"{name}.01",
                "duration": values["xy_pulse_durations"],
            },
        },
        "measure": {
            "factory_func": f"{FACTORIES}.measurement_factories._dispersive_measurement",
            "gate_info_factory_kwargs": [
                "acq_label_override",
                "coords",
                "acq_protocol",
                "average_segment_repetitions",
                "feedback_trigger_label",
            ],
            "factory_kwargs": {
                **dict.fromkeys([*UNUSED, "num_points", "freq"]),
                "pulse_amp": values["readout_pulse_amplitudes"],
                "pulse_duration": values["readout_pulse_durations"],
                "port": f"{name}:res",
                "clock": f"{name}.ro",
                "acq_duration": values["acquisition_duration"],
                "acq_delay": values["acquisition_delays"],
                "acq_label": name,
                "pulse_type": "SquarePulse",
                "acq_protocol_default": "IQIntegration",
                "reset_clock_phase": True,
            },
        },
    }


def configuration(request: Json) -> Any:
    qubits = request["qubits"]
    frequencies = {"01": "xy_pulse_frequencies", "ro": "readout_frequencies"}
    device = {
        "clocks": {f"{name}.{clock}": qubits[name][key] for name in qubits for clock, key in frequencies.items()},
        "elements": {name: transmon(name, values) for name, values in qubits.items()},
        "edges": {},
    }
    hardware = {**request["hardware"], "config_type": "QbloxHardwareCompilationConfig"}
    return SerialCompilationConfig(
        name="peer",
        keep_original_schedule=False,
        device_compilation_config=device,
        hardware_compilation_config=QbloxHardwareCompilationConfig.model_validate(hardware),
    )


def unrolled(case: Json) -> Any:
    schedule = TimeableSchedule(case["name"], repetitions=case["shots"])
    for value in case["values"]:
        add_point(schedule, operations, case, value, operations.Measure)
    return schedule


def looped(case: Json) -> Any:
    schedule = TimeableSchedule(case["name"], repetitions=case["shots"])
    values = case["values"]
    with schedule.loop(linspace(values[0], values[-1], len(values), dtype=DType.AMPLITUDE)) as amplitude:
        add_point(schedule, operations, case, amplitude, partial(operations.Measure, coords={"amplitude": amplitude}))
    return schedule


if __name__ == "__main__":
    request = read_request()
    compile_schedule = partial(SerialCompiler("peer").compile, config=configuration(request))
    # It loops over amplitudes in registers, and unrolls delays whichever way they are written.
    builds = {case["name"]: partial(looped if case["kind"] == "rabi" else unrolled, case) for case in request["cases"]}
    write_result({name: warm_seconds(build, compile_schedule) for name, build in builds.items()})
