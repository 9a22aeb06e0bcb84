"""Writes files in labs' layouts with the labs' own writers, and lists the traces that each must give."""

import json
import os
import sys

import h5py
import hdf5storage
import numpy as np
import scipy.io
import skrf
import xarray as xr

os.chdir(sys.argv[1])
random = np.random.default_rng(15)
cases = []

T1, RESONATOR, SHOTS = "t1", "resonator-spectroscopy", "iq-distribution"
t = np.linspace(16e-9, 150e-6, 21)
f = np.linspace(6.497e9, 6.503e9, 31)
gains = np.arange(21) * 1000.0
powers = np.array([-40.0, -30.0, -20.0])


def noise(*shape):
    return random.normal(size=shape) + 1j * random.normal(size=shape)


def decay(t1=30e-6):
    return 0.3 + 0.1j + (0.6 - 0.8j) * np.exp(-t / t1) + 0.003 * noise(len(t))


def notch(shift=0.0):
    return 0.05 * np.exp(1j) * (1 - 0.7 / (1 + 2j * (f - 6.5003e9 - shift) / 6e5)) + 1e-4 * noise(len(f))


def case(file, kind, traces, **options):
    """`traces` is (x, z), or those by name. A real z is a plain signal."""
    named = traces if isinstance(traces, dict) else {"": traces}
    listed = [
        {"name": name, "x": np.asarray(x, float).tolist(), "i": z.real.tolist()}
        | ({"q": z.imag.tolist()} if np.iscomplexobj(z) else {})
        for name, (x, z) in named.items()
    ]
    cases.append({"file": file, "kind": kind, "options": options, "traces": listed})
    return file


def hdf5(file, arrays, **options):
    with h5py.File(file, "w", **options) as out:
        for name, array in arrays.items():
            out[name] = array


def pairs(z, axis=-1):
    return np.stack([z.real, z.imag], axis=axis)


def records(**fields):
    return np.rec.fromarrays(list(fields.values()), names=list(fields))


z, s, others = decay(), notch(), noise(len(f))
two = np.array([decay(), decay(50e-6)])
by_qubit = {"q0": (t, two[0]), "q1": (t, two[1])}
sweep = np.array([notch(shift) for shift in (0, 1e5, 2e5)])
by_power = {f"power={power:g}": (f, row) for power, row in zip(powers, sweep)}
shots = noise(3, 40) + np.array([[0], [5], [5j]])


def states(count):
    return np.repeat(np.arange(count), shots.shape[1]), shots[:count].ravel()


# QICK, as the Houck and Schuster labs save it.
hdf5(case("qick.h5", T1, (t, z), unit="us"), {"x_pts": t * 1e6, "avgi": [[z.real]], "avgq": [[z.imag]], "qfreq": 4.5e3})
for name, results in {
    "a": pairs(s, 0)[None, None],
    "b": pairs(s, 0)[:, None, None],
    "c": pairs(s)[:, None, None],
}.items():
    hdf5(
        case(f"qick-iq-{name}.h5", RESONATOR, (f, s), unit="MHz"),
        {"fpts": f / 1e6, "results": results, "ro_chs": [0, 1]},
    )
raw = noise(21, 500)
slab = {"xpts": gains, "avgi": z.real, "avgq": z.imag, "amps": abs(z), "phases": np.angle(z), "fit_avgi": np.ones(4)}
hdf5(case("slab-rabi.h5", "rabi", (gains, z)), slab | {"idata": raw.real, "qdata": raw.imag})
hdf5(
    case("slab-punch-out.h5", RESONATOR, {f"gainpts={k + 1}000": (f, sweep[k]) for k in range(3)}, unit="MHz"),
    {"xpts": f / 1e6, "gainpts": gains[1:4], "avgi": sweep.real, "avgq": sweep.imag},
)
marked = {part + state: pairs(shots[k], 0)[at][None] for k, state in enumerate("gef") for at, part in enumerate("IQ")}
hdf5(case("qick-shots.h5", SHOTS, states(3)), marked)

hdf5(case("qick-native.h5", T1, (t, z)), {"x_pts": t, "avg_di": z.real, "avg_dq": z.imag})
hdf5(case("qick-channel.h5", T1, (t, z)), {"x_pts": t, "avgi0": z.real, "avgq0": z.imag})
hdf5(
    case("qick-map.h5", RESONATOR, {f"ypts={k + 1}": (f, row) for k, row in enumerate(sweep)}),
    {"xpts": f, "ypts": [1, 2, 3], "avgi": sweep.real, "avgq": sweep.imag},
)
hdf5("clock.h5", {"xpts": t, "times": np.cumsum(1 + 0.1 * np.cos(gains)), "avgi": z.real, "avgq": z.imag})
hdf5(case("qick-cycles.h5", T1, (t, z)), {"xpts": t * 430e6, "times": t, "avgi": z.real, "avgq": z.imag})

# Plain HDF5.
hdf5(
    case("polar-axis.h5", RESONATOR, (f, s)),
    {"freq": f, "S21": np.stack([20 * np.log10(abs(s)), np.angle(s, deg=True)])},
)
hdf5(
    case("deep.h5", T1, (t, z)), {"a/b/c/delay": t.astype(">f8"), "a/b/c/iq": z, "a/fit/signal": t}, userblock_size=512
)
hdf5(case("axes-apart.h5", RESONATOR, by_power), {"axes/freq": f, "axes/power": powers, "data/S21": sweep.T})
hdf5(
    case("groups.h5", T1, by_qubit),
    {"tau": t} | {f"q{k}/{p}": pairs(two[k], 0)[at] for k in (0, 1) for at, p in enumerate("IQ")},
)
hdf5(case("record.h5", T1, (t, z)), {"run/table": records(delay_us=t * 1e6, I=z.real, Q=z.imag)})
hdf5(case("table.h5", T1, (t, z)), {"Experimental Data/Data": np.column_stack([t, z.real, z.imag])})
hdf5(case("state-groups.h5", SHOTS, states(2)), {"ground/iq": shots[0], "excited/iq": shots[1]})
square = noise(21, 21)
hdf5("square.h5", {"delay": t, "bias": np.arange(21.0), "iq": square})
case("square.h5", T1, {"bias=3": (t, square[3])}, sweep="delay:2", select="bias=3")


def labber(group, steps, logs, vectors=None, explicit=False):
    """`steps` and `logs` give each channel's unit and its [inner, outer] values."""
    text = h5py.string_dtype()
    units = {name: unit for name, (unit, _) in (steps | logs).items()} | dict.fromkeys(vectors or {}, "")
    group["Channels"] = np.array(
        [(*row, 1.0) for row in units.items()], [("name", text), ("unitPhys", text), ("gain", "f8")]
    )
    for title, names in {"Step list": steps, "Log list": logs | (vectors or {})}.items():
        group[title] = np.array([(name,) for name in names], [("channel_name", text)])
    columns = [(name, "", values) for name, (_, values) in steps.items()]
    for name, (_, values) in logs.items():
        columns += [(name, "Real", values.real), (name, "Imaginary", values.imag)]
    group["Data/Channel names"] = np.array([column[:2] for column in columns], [("name", text), ("info", text)])
    group["Data/Data"] = np.stack(np.broadcast_arrays(*[column[2] for column in columns]), axis=1)
    for name, (label, unit, x, rows) in (vectors or {}).items():
        parts = [rows.real, rows.imag] + ([np.broadcast_to(x, rows.shape)] if explicit else [])
        group[f"Traces/{name}"] = np.transpose(parts, (2, 0, 1))
        group[f"Traces/{name}"].attrs.update({"complex": True, "x, name": label, "x, unit": unit})
        group[f"Traces/{name}_N"] = [len(x)]
        group[f"Traces/{name}_t0dt"] = [[0, 0] if explicit else [x[0], x[1] - x[0]]]


delays = {"Pulse Generator - Sequence duration": ("s", t[:, None])}
with h5py.File(case("labber.hdf5", T1, {f"Yoko_Current={k}": (t, two[k]) for k in (0, 1)}), "w") as out:
    raw_vector = {"Digitizer - Ch1": ("Time", "s", np.arange(8) * 1e-9, noise(42, 8))}
    labber(
        out, delays | {"Yoko - Current": ("A", np.array([[0.0, 1]]))}, {"Demodulator - Value": ("V", two.T)}, raw_vector
    )
with h5py.File(case("labber-logs.hdf5", T1, {f"Log_{k + 1}": (t, two[k]) for k in (0, 1)}), "w") as out:
    for group, row in zip([out, out.create_group("Log_2")], two):
        labber(group, delays, {"Demodulator - Value": ("V", row[:, None])})
with h5py.File(case("labber-shots.hdf5", SHOTS, states(2)), "w") as out:
    steps = {"Pulse Generator - Amplitude #1": ("V", np.array([[0], [0.42]]))}
    labber(out, steps, {}, {"Demodulator - Single shots": ("Index", "", np.arange(40), shots[:2])})
six = np.concatenate([sweep, 2 * sweep])
for explicit in (False, True):
    named = {f"Flux={b},VNA_Output_power={powers[k]:g}": (f, six[3 * b + k]) for k in range(3) for b in (0, 1)}
    with h5py.File(case(f"labber-vectors-{explicit}.hdf5".lower(), RESONATOR, named), "w") as out:
        steps = {"VNA - Output power": ("dBm", powers[:, None]), "Flux": ("V", np.array([[0.0, 1]]))}
        vectors = {"VNA - S11": ("Frequency", "Hz", f, noise(6, len(f))), "VNA - S21": ("Frequency", "Hz", f, six)}
        labber(out, steps, {}, vectors, explicit)

# xarray, as Quantum Machines' nodes and Chalmers use it.
qubits = {"qubit": ["q0", "q1"]}
idle = {"idle_time": ("idle_time", t * 1e9, {"units": "ns"})}
for engine in ("h5netcdf", "netcdf4", "scipy"):
    quadratures = {"I": (("qubit", "idle_time"), two.real), "Q": (("idle_time", "qubit"), two.imag.T)}
    xr.Dataset(quadratures, qubits | idle).to_netcdf(case(f"xarray-{engine}.h5", T1, by_qubit), engine=engine)
growing = xr.Dataset(quadratures, qubits | idle).transpose("idle_time", ...)
growing.to_netcdf(
    case("growing.nc", T1, by_qubit), engine="netcdf4", format="NETCDF3_CLASSIC", unlimited_dims=["idle_time"]
)
both = ("qubit", "detuning")
full = np.array([f, f + 2e8])
xr.Dataset(
    {"I": (both, sweep[:2].real), "Q": (both, sweep[:2].imag), "IQ_abs": (both, abs(sweep[:2]))},
    qubits | {"detuning": f - 6.5e9, "full_freq": (both, full)},
).to_netcdf(case("xarray-detuning.h5", RESONATOR, {f"q{k}": (full[k], sweep[k]) for k in (0, 1)}), engine="h5netcdf")
xr.Dataset({"state": (("qubit", "idle_time"), two[:1].real)}, {"qubit": ["q4"]} | idle).to_netcdf(
    case("xarray-state.h5", T1, {"q4": (t, two[0].real)}, select="q4"), engine="h5netcdf"
)
xr.Dataset({"volts": (("idle_time", "ReIm"), pairs(z))}, idle).to_netcdf(
    case("xarray-reim.h5", T1, (t, z)), engine="h5netcdf"
)
blobs = {
    name: (("qubit", "n_runs"), np.concatenate([array, array])) for name, array in marked.items() if "f" not in name
}
xr.Dataset(blobs, qubits | {"n_runs": np.arange(40)}).to_netcdf(
    case("xarray-shots.h5", SHOTS, dict.fromkeys(["q0", "q1"], states(2))), engine="netcdf4"
)

sequences = random.random((6, 5))
survival = {"state": (("nb_of_sequences", "depths"), sequences)}
xr.Dataset(survival, {"nb_of_sequences": np.arange(6), "depths": 2 ** np.arange(5)}).to_netcdf(
    case("xarray-rb.h5", "randomized-benchmarking", (np.tile(2 ** np.arange(5), 6), sequences.ravel())),
    engine="h5netcdf",
)

# MATLAB, in each of its formats.
scipy.io.savemat(case("sweep-v4.mat", RESONATOR, by_power), {"f": f, "power": powers, "S21": sweep}, format="4")
scipy.io.savemat(
    case("joined-names.mat", RESONATOR, {f"P_dBm={power:g}": (f, row) for power, row in zip(powers, sweep)}),
    {"fGHz": f / 1e9, "P_dBm": powers, "S21mag": abs(sweep), "S21phase": np.angle(sweep)},
)
structs = np.array(
    [(power, f, row) for power, row in zip(powers, sweep)], [("power", "O"), ("freq", "O"), ("S21", "O")]
)
ragged = np.empty((2, 2), object)
ragged[:] = [[f, f[:20]], [s, s[:20]]]
polar = {"mag": 20 * np.log10(abs(sweep)).T, "phase": np.degrees(np.angle(sweep)).T}
for name, variables, traces in [
    ("vectors", {"freq": f, "I": s.real, "Q": s.imag, "comment": "cold", "averages": 10}, (f, s)),
    ("struct", {"data": {"settings": {"span": [1.0, 2.0]}, "freq": f, "power": powers, "S21": sweep}}, by_power),
    ("polar", {"f": f[:, None], "power": powers.astype("int16")} | polar, by_power),
    ("mesh", {"freq": np.tile(f, (3, 1)), "power": np.tile(powers[:, None], len(f)), "S21": sweep}, by_power),
    ("columns", {"power": powers, "data": np.stack([np.tile(f, (3, 1)), sweep.real, sweep.imag], axis=2)}, by_power),
    ("struct-array", {"runs": structs}, by_power),
    ("cells", {"freq": ragged[0], "S21": ragged[1]}, {"1": (f, s), "2": (f[:20], s[:20])}),
]:
    scipy.io.savemat(case(f"{name}-v6.mat", RESONATOR, traces), variables)
    scipy.io.savemat(case(f"{name}-v7.mat", RESONATOR, traces), variables, do_compression=True)
    hdf5storage.savemat(case(f"{name}-v73.mat", RESONATOR, traces), variables, store_python_metadata=False)

# numpy, and Qibocal's use of it.
np.savez(case("pickle-beside.npz", T1, (t, z)), config={"reps": 5}, delays=t, iq=pairs(z))
np.savez(
    case("numbered.npz", T1, {f"q{k + 1}": (t, two[k]) for k in (0, 1)}),
    t=t,
    I1=two[0].real,
    Q1=two[0].imag,
    I2=two[1].real,
    Q2=two[1].imag,
)
np.savez(case("named-axis.npz", T1, by_qubit), t=t, qubits=["q0", "q1"], signal=np.asfortranarray(two))
np.savez(case("bare-axis.npz", T1, {f"trace={k}": (t, two[k].real) for k in (0, 1)}), t=t, population=two.real)
np.savez_compressed(case("shots-state-first.npz", SHOTS, states(3)), shots=pairs(shots))
np.savez(case("shots-iq-first.npz", SHOTS, states(3)), data=pairs(shots, 0).transpose(0, 2, 1))
np.savez(case("shots-two-states.npz", SHOTS, states(2)), data=pairs(shots[:2], 1))
np.savez(case("shots-listed.npz", SHOTS, states(2)), states=["g", "e"], iq=pairs(shots[:2]))
np.savez(case("shots-apart.npz", SHOTS, states(2)), I=shots[:2].real, Q=shots[:2].imag)
np.savez(case("shots-named.npz", SHOTS, states(2)), ground=pairs(shots[0]), excited=pairs(shots[1]))
np.savez(case("shots-ragged.npz", SHOTS, [column[:-5] for column in states(2)]), g=shots[0], e=shots[1, :-5])
np.save(case("shots-complex.npy", SHOTS, states(2)), shots[:2])
np.savez(
    case("sequences.npz", "randomized-benchmarking", (np.tile(2 ** np.arange(5), 6), sequences.ravel())),
    depths=2 ** np.arange(5),
    survival=sequences,
)
coherence = {json.dumps(k): records(wait=t * 1e9, signal=abs(two[k]), phase=np.angle(two[k])) for k in (0, 1)}
np.savez(case("qibocal.npz", T1, {f"qubit={k}": (t, two[k]) for k in (0, 1)}), **coherence)
case("qibocal.npz", T1, {"qubit=1": (t, two[1])}, select="q1")
np.savez(
    case("qibocal-states.npz", SHOTS, {"D1": states(2)}), **{json.dumps(["D1", k]): pairs(shots[k]) for k in (0, 1)}
)
classified = records(i=states(2)[1].real, q=states(2)[1].imag, state=states(2)[0])
np.savez(case("qibocal-shots.npz", SHOTS, {"D1": states(2)}), **{'"D1"': classified})

# Touchstone, by scikit-rf.
for ports in (1, 2, 3, 5):
    matrices = 0.1 * noise(len(f), ports, ports)
    network = skrf.Network(frequency=skrf.Frequency.from_f(f / 1e6, unit="MHz"), s=matrices, name="network")
    for form, version, parameter in [
        ("ri", "1.0", "S"),
        ("db", "2.0", "S"),
        ("ma", "1.0", "Z"),
        ("ri", "2.0", "Y"),
        ("db", "2.1", "H"),
        ("ri", "2.1", "G"),
    ]:
        if parameter in "HG" and ports != 2:
            continue
        file = case(f"{form}-{version}-{parameter}.s{ports}p", RESONATOR, (f, matrices[:, min(1, ports - 1), 0]))
        with open(file, "w") as out:
            out.write(network.write_touchstone(form=form, version=version, parameter=parameter, return_string=True))
        case(file, RESONATOR, (f, matrices[:, 0, -1]), signal=[f"S1{ports}"])

# Files to refuse.
hdf5("uneven.h5", {"x_pts": t[2:], "avgi": [[z.real]], "avgq": [[z.imag]]})
np.save("pickled.npy", np.array({"delay": t}))
np.savez("pickled.npz", delay=t, data=np.array([z, None], object))
scipy.io.savemat("bomb.mat", {name: np.zeros(3_000_000) for name in "abc"}, do_compression=True)
np.savez_compressed("bomb.npz", *[np.zeros(3_000_000)] * 3)
with h5py.File("bomb.h5", "w") as out:
    out["delay"] = t
    out.create_dataset("iq", (21, 10**9), "c16", chunks=(1, 100))
with h5py.File("lzf.h5", "w") as out:
    out["delay"] = t
    out.create_dataset("iq", data=z, compression="lzf")
with h5py.File(case("links.h5", T1, (t, z)), "w") as out:
    out["data/delay"], out["data/iq"] = t, z
    out["data/loop"], out["data/I"], out["data/lost"] = (
        out["data"],
        h5py.ExternalLink("qick.h5", "avgi"),
        h5py.SoftLink("/no"),
    )

json.dump(cases, sys.stdout)
