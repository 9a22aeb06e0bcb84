"""Prints hardware configurations as Quantify writes them with every field, and the channel it picks for each line."""

import json
from typing import Any

from quantify_scheduler.backends.qblox.hardware_config_transmon_old_style import hardware_config as old_style
from quantify_scheduler.backends.qblox_backend import QbloxHardwareCompilationConfig
from quantify_scheduler.backends.types import qblox
from quantify_scheduler.schemas.examples.utils import load_json_example_scheme


def with_every_section() -> dict[str, Any]:
    """The example, with a default of each model that it leaves out, so that the dump holds all their fields."""
    config: dict[str, Any] = load_json_example_scheme("qblox_hardware_config_transmon.json")
    modules = config["hardware_description"]["cluster0"]["modules"]
    for slot, model in enumerate([qblox.QRCDescription, qblox.QTMDescription, qblox.QRMDescription], start=18):
        channels: dict[str, Any] = {name: {} for name in model.get_valid_channels()}
        modules[str(slot)] = {"instrument_type": model.get_instrument_type(), **channels}
    config["hardware_description"]["spare"] = {
        "instrument_type": "Cluster",
        "ref": "external",
        "sync_on_external_trigger": {"slot": 1, "channel": 1},
    }
    config["compiler_options"] = {}
    config["hardware_options"]["digitization_thresholds"] = {"q0:res-q0.ro": {}}
    config["hardware_options"]["distortion_corrections"]["q1:fl-cl0.baseband"] = {"exp0_coeffs": [200, -0.1]}
    return config


def routes_of(data: dict[str, Any]) -> list[dict[str, str]]:
    routes = []
    for name in QbloxHardwareCompilationConfig.model_validate(data).hardware_options.modulation_frequencies:
        port, clock = name.split("-")
        config = QbloxHardwareCompilationConfig.model_validate(data)
        cluster = config._extract_instrument_compilation_configs({(port, clock)})["cluster0"]
        path = cluster.portclock_to_path[name]
        if cluster.hardware_description.modules[path.module_idx].instrument_type not in ("QRC", "QTM"):
            routes.append({"port": port, "clock": clock, "channel": str(path)})
    return routes


if __name__ == "__main__":
    new_style = with_every_section()
    dumps = [
        {
            "data": json.loads(QbloxHardwareCompilationConfig.model_validate(data).model_dump_json()),
            "routes": routes_of(data),
        }
        for data in (new_style, old_style)
    ]
    print(json.dumps([*dumps, {"data": old_style, "routes": routes_of(old_style)}]))
