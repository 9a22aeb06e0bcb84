"""Runs the bridge over a dummy cluster that misbehaves. Usage: faulty_cluster.py FOLDER BRIDGE.py

A sequencer that starts does what FOLDER/fault says. What the sequencers are told is added to FOLDER/events.
"""

import os
import runpy
import sys
import time
from pathlib import Path
from typing import Any

from qblox_instruments.ieee488_2.module_dummy_transport import ModuleDummyTransport

folder = Path(sys.argv[1])
vendor_start, vendor_stop = ModuleDummyTransport._start, ModuleDummyTransport._stop


def note(event: str) -> None:
    with (folder / "events").open("a") as events:
        print(event, file=events)


def start(self: Any, parameters: list[str], *rest: Any) -> None:
    note(f"start {os.getpid()}")
    vendor_start(self, parameters, *rest)
    fault = (folder / "fault").read_text()
    if fault == "crash":
        print("the driver's last words", file=sys.stderr, flush=True)
        os._exit(9)
    elif fault == "hang":
        time.sleep(600)
    elif fault == "disconnect":
        raise ConnectionResetError(104, "Connection reset by peer")
    elif fault:
        self._sequencer_status[str(parameters[0])] = fault


def stop(self: Any, *arguments: Any) -> None:
    note(f"stop {os.getpid()}")
    vendor_stop(self, *arguments)


ModuleDummyTransport._start, ModuleDummyTransport._stop = start, stop
runpy.run_path(sys.argv[2], run_name="__main__")
