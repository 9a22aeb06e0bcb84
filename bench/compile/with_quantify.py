"""Times quantify-scheduler on the cases. Usage: with_quantify.py REQUEST.json RESULT.json"""

from functools import partial
from typing import Any

from quantify_scheduler import BasicTransmonElement, QuantumDevice, Schedule, SerialCompiler, operations

from common import Json, add_point, read_request, warm_seconds, write_result


def configuration(request: Json) -> Any:
    device = QuantumDevice("device")
    elements = {name: BasicTransmonElement(name) for name in request["qubits"]}
    for name, element in elements.items():
        values = request["qubits"][name]
        element.clock_freqs.f01(values["xy_pulse_frequencies"])
        element.clock_freqs.readout(values["readout_frequencies"])
        element.reset.duration(values["reset_durations"])
        element.rxy.amp180(values["x180_pulse_amplitudes"])
        element.rxy.motzoi(values["drag_coefficients"])
        element.rxy.duration(values["xy_pulse_durations"])
        element.measure.pulse_amp(values["readout_pulse_amplitudes"])
        element.measure.pulse_duration(values["readout_pulse_durations"])
        element.measure.acq_delay(values["acquisition_delays"])
        element.measure.integration_time(values["acquisition_duration"])
        element.measure.acq_channel(name)
        device.add_element(element)
    device.hardware_config(request["hardware"])
    # Its fastest setting: the schedule is compiled in place, with no copy.
    device.keep_original_schedule(False)
    return device.generate_compilation_config()


def build(case: Json) -> Any:
    schedule = Schedule(case["name"], repetitions=case["shots"])
    for value in case["values"]:
        add_point(schedule, operations, case, value, operations.Measure)
    return schedule


if __name__ == "__main__":
    request = read_request()
    compile_schedule = partial(SerialCompiler("peer").compile, config=configuration(request))
    write_result({case["name"]: warm_seconds(partial(build, case), compile_schedule) for case in request["cases"]})
