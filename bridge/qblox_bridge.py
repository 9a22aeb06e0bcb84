"""Carries Tuneup's requests to qblox-instruments. Every decision is made on the other side of the pipe.

Each line of input is {"id", "method", "arguments"}, and is answered by one line: {"id", "result"} or {"id", "error"}.
It keeps to calls that versions 1.1.1 to 1.4.1 of the driver share.
"""

from __future__ import annotations

import base64
import contextlib
import importlib
import importlib.metadata
import io
import json
import os
import signal
import sys
import tempfile
from collections.abc import Iterable, Iterator
from typing import Any, TextIO

import numpy
from qblox_instruments import Cluster, ClusterType, DummyBinnedAcquisitionData, DummyScopeAcquisitionData

Json = dict[str, Any]


@contextlib.contextmanager
def doing(subject: str) -> Iterator[None]:
    """Names what an error is about, since the driver's messages seldom do."""
    try:
        yield
    except Exception as error:
        error.__dict__.setdefault("subject", subject)
        raise


def with_floats(value: Any) -> Any:
    """JSON writes 1.0 as 1, and the driver takes only floats in a list."""
    if isinstance(value, dict):
        return {key: with_floats(item) for key, item in value.items()}
    return [float(item) for item in value] if isinstance(value, list) else value


def apply(instrument: Any, name: str, settings: Json) -> None:
    for parameter, value in settings.items():
        with doing(f"{name}.{parameter}"):
            instrument.parameters[parameter].set(with_floats(value))


def packed(values: Iterable[float]) -> str:
    return base64.b64encode(numpy.asarray(values, dtype="<f8").tobytes()).decode()


def type_of(module: Any) -> str:
    kind = str(module.module_type)
    return f"{kind}_RF" if kind in ("QCM", "QRM") and module.is_rf_type else kind


class Bridge:
    def __init__(self) -> None:
        self.clusters: dict[str, Any] = {}
        self.oscillators: dict[str, Any] = {}
        # Those of the job that was loaded last, each with its part of the job.
        self.modules: list[tuple[Any, Json]] = []
        self.sequencers: list[tuple[Any, Json]] = []

    def connect(self, clusters: list[Json], oscillators: list[Json]) -> Json:
        """Changes nothing on the instruments."""
        for index, entry in enumerate(clusters):
            with doing(entry["name"]):
                if "host" in entry:
                    options = {"identifier": f"ip://{entry['host']}", "port": entry.get("port")}
                else:
                    modules = {int(slot): ClusterType[f"CLUSTER_{kind}"] for slot, kind in entry["dummy"].items()}
                    options = {"dummy_cfg": modules}
                self.clusters[entry["name"]] = Cluster(f"cluster{index}", **options)
        for index, entry in enumerate(oscillators):
            with doing(entry["name"]):
                package, _, class_name = entry["driver"].rpartition(".")
                driver = getattr(importlib.import_module(package), class_name)
                self.oscillators[entry["name"]] = driver(f"oscillator{index}", entry["address"])
        described = {
            name: {
                "firmware": str(cluster.get_idn()["firmware"]),
                "status": str(cluster.get_system_status()),
                "modules": {slot: type_of(module) for slot, module in cluster.get_connected_modules().items()},
            }
            for name, cluster in self.clusters.items()
        }
        return {"driver": importlib.metadata.version("qblox-instruments"), "clusters": described}

    def claim(self) -> None:
        """A sequencer that an earlier user left running, or in the sync, would spoil every job."""
        for cluster in self.clusters.values():
            cluster.stop_sequencer()
            for module in cluster.get_connected_modules().values():
                for sequencer in module.sequencers:
                    sequencer.sync_en(False)

    def load(self, clusters: list[Json], oscillators: list[Json], modules: list[Json]) -> None:
        self.stop()
        for entry in clusters:
            apply(self.clusters[entry["name"]], entry["name"], entry["settings"])
        for entry in oscillators:
            apply(self.oscillators[entry["name"]], entry["name"], entry["settings"])
        for entry in modules:
            module = self.clusters[entry["cluster"]].submodules[f"module{entry['slot']}"]
            self.modules.append((module, entry))
            module.disconnect_outputs()
            if module.is_qrm_type:
                module.disconnect_inputs()
            apply(module, f"{entry['cluster']}.module{entry['slot']}", entry["settings"])
            for state in entry["sequencers"]:
                sequencer = module.sequencers[state["index"]]
                self.sequencers.append((sequencer, state))
                apply(sequencer, state["name"], {**state["settings"], "sequence": state["sequence"]})
                sequencer.clear_sequencer_flags()

    def stand_in(self, bins: Json, scope: list[list[float]]) -> None:
        """The dummy cluster plays nothing, and gives back what it is given: [I, Q, state, hits] for each bin."""
        for module, _ in self.modules:
            if module.is_qrm_type:
                module.delete_dummy_binned_acquisition_data()
                samples = [(i, q) for i, q in scope]
                module.set_dummy_scope_acquisition_data(
                    None, DummyScopeAcquisitionData(samples, (False, False), (0, 0))
                )
        for sequencer, state in self.sequencers:
            for name, rows in bins.get(state["name"], {}).items():
                data = [DummyBinnedAcquisitionData((i, q), thres, hits) for i, q, thres, hits in rows]
                sequencer.set_dummy_binned_acquisition_data(name, data)

    def start(self) -> None:
        for sequencer, _ in self.sequencers:
            sequencer.arm_sequencer()
        for sequencer, _ in self.sequencers:
            sequencer.start_sequencer()

    def status(self) -> Json:
        statuses = {state["name"]: sequencer.get_sequencer_status() for sequencer, state in self.sequencers}
        return {
            name: {
                "state": status.state.name,
                "errors": {flag.name: flag.value for flag in status.err_flags},
                "others": {flag.name: flag.value for flag in (*status.warn_flags, *status.info_flags)},
                "log": [str(line) for line in status.log],
            }
            for name, status in statuses.items()
        }

    def read(self, wanted: Json) -> Json:
        """`wanted` holds, by sequencer and then by acquisition, the number of scope samples to return with it."""
        return {
            state["name"]: self._read_sequencer(sequencer, wanted[state["name"]])
            for sequencer, state in self.sequencers
            if state["name"] in wanted
        }

    @staticmethod
    def _read_sequencer(sequencer: Any, wanted: dict[str, int]) -> Json:
        for name, samples in wanted.items():
            if samples:
                sequencer.store_scope_acquisition(name)
        acquisitions = sequencer.get_acquisitions()
        results = {}
        for name, samples in wanted.items():
            bins, scope = (acquisitions[name]["acquisition"][part] for part in ("bins", "scope"))
            results[name] = {
                **{path: packed(bins["integration"][path]) for path in ("path0", "path1")},
                "threshold": packed(bins["threshold"]),
                "counts": packed(bins["avg_cnt"]),
                "scope": {path: packed(scope[path]["data"][:samples]) for path in ("path0", "path1")},
            }
        return results

    def stop(self) -> None:
        """A stopped sequencer holds its last offset, so the outputs are disconnected too."""
        for sequencer, _ in self.sequencers:
            sequencer.stop_sequencer()
            sequencer.sync_en(False)
        for module, _ in self.modules:
            module.disconnect_outputs()
        self.modules, self.sequencers = [], []


def is_connection_fault(error: BaseException | None) -> bool:
    return error is not None and (isinstance(error, (OSError, EOFError)) or is_connection_fault(error.__context__))


def answer(bridge: Bridge, request: Json) -> Json:
    printed = io.StringIO()
    try:
        with contextlib.redirect_stdout(printed):
            return {"result": getattr(bridge, request["method"])(**request["arguments"])}
    except Exception as error:  # noqa: BLE001 - every failure of the driver is an answer
        # QCoDeS adds the whole value that was being set, which may be a program with all its waveforms.
        error.args = tuple(part for part in error.args if not str(part).startswith("setting ")) or error.args
        words = f"{type(error).__name__}: {error}\n{printed.getvalue()}".strip()
        subject = error.__dict__.get("subject")
        return {"error": {"subject": subject, "words": words, "isConnectionFault": is_connection_fault(error)}}


def serve(requests: TextIO, replies: TextIO) -> None:
    bridge = Bridge()
    try:
        for line in requests:
            request = json.loads(line)
            print(json.dumps({"id": request["id"], **answer(bridge, request)}), file=replies, flush=True)
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        bridge.stop()


def main() -> None:
    # The driver and its assembler print, so replies get a descriptor of their own.
    replies = os.fdopen(os.dup(1), "w", encoding="utf-8")
    os.dup2(2, 1)
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    # The dummy cluster's assembler writes files in the current folder.
    home = os.getcwd()
    with tempfile.TemporaryDirectory(prefix="tuneup-qblox-") as scratch:
        os.chdir(scratch)
        try:
            serve(io.TextIOWrapper(sys.stdin.buffer, encoding="utf-8"), replies)
        finally:
            os.chdir(home)


if __name__ == "__main__":
    main()
