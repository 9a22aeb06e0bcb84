import { pythonEnvironment } from '../../src/common/python.js';

/** The interpreter of the one environment with the libraries in which labs write and read their data. */
export const arraysPython = () =>
  pythonEnvironment([
    'xarray>=2025.1',
    'netCDF4>=1.7',
    'h5netcdf>=1.6',
    'h5py>=3.12',
    'scikit-rf>=1.7',
    'hdf5storage>=0.2',
  ]);
