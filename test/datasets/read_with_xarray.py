"""Prints what xarray sees in each scan of some netCDF files, and saves the files of one fit again beside them."""

import json
import sys

import xarray


def seen(dataset):
    return {
        "verdict": dataset.attrs.get("verdict"),
        "dimensions": list(dataset.i.dims),
        "units": {name: own.attrs.get("units") for name, own in dataset.i.coords.items()},
        "coordinates": {name: own.values.ravel().tolist() for name, own in dataset.i.coords.items() if name != "shot"},
        "sum": sum(float(own.sum()) for own in dataset.data_vars.values()),
        "first": dataset.i.values.ravel()[:2].tolist(),
    }


found = {}
for engine in ["netcdf4", "h5netcdf"]:
    scans = found[engine] = {}
    for path in sys.argv[1:]:
        with xarray.open_datatree(path, engine=engine) as tree:
            for leaf in tree.leaves:
                scans[leaf.attrs["fit"]] = seen(leaf.to_dataset())
        with xarray.open_dataset(path, engine=engine, group=leaf.path) as dataset:
            assert seen(dataset) == scans[dataset.attrs["fit"]]
            if leaf.path == "/":
                dataset.to_netcdf(f"{path}.{engine}", engine=engine)
                dataset.transpose().to_netcdf(f"{path}.transposed", engine=engine)
print(json.dumps(found))
