// The hardware file of a virtual chip: a QCM-RF output for each qubit, and a QRM-RF for each feedline.
import type { CalibrationSet } from '../../../calibration/calibration-set.js';
import type { ChipLayout } from '../../../calibration/layout.js';
import { mean } from '../../../common/numbers.js';
import { driveClock, drivePort, readoutClock, readoutPort } from '../../../operations/names.js';
import { SLOTS_IN_A_CLUSTER } from '../hardware/hardware.js';

/** At these attenuations, in dB, a pulse reaches the virtual chip as it would with no cluster in between. */
export const NOMINAL_ATTENUATION = { drive: 10, readout: 20, input: 0 } as const;

const USUAL_IF = 100e6;
const LO_STEP = 1e6;

class Rack {
  readonly clusters: Record<number, object>[] = [];
  readonly graph: string[][] = [];
  readonly options: Record<string, Record<string, unknown>> = { modulation_frequencies: {}, output_att: {} };

  /** Makes sure that the next `count` modules are in one cluster. */
  reserve(count: number): void {
    const last = this.clusters.at(-1);
    if (!last || Object.keys(last).length + count > SLOTS_IN_A_CLUSTER) this.clusters.push({});
  }

  addModule(type: string): string {
    const modules = this.clusters[this.clusters.length - 1];
    const slot = Object.keys(modules).length + 1;
    modules[slot] = { instrument_type: type };
    return `cluster${this.clusters.length - 1}.module${slot}`;
  }

  addOutput(channel: string, port: string, clock: string, lo: number, attenuation: number): void {
    this.graph.push([channel, port]);
    this.options.modulation_frequencies[`${port}-${clock}`] = { lo_freq: Math.round(lo / LO_STEP) * LO_STEP };
    this.options.output_att[`${port}-${clock}`] = attenuation;
  }
}

/** In Quantify's new style, with the oscillators set from the design values. */
export function virtualHardware({ feedlines }: ChipLayout, design: CalibrationSet): object {
  const rack = new Rack();
  for (const line of feedlines) {
    rack.reserve(1 + Math.ceil(line.length / 2));
    const readout = rack.addModule('QRM_RF');
    const readoutLo = mean(line.map((qubit) => design.get(qubit, 'readout_frequencies') as number)) - USUAL_IF;
    let drive = '';
    line.forEach((qubit, place) => {
      if (place % 2 === 0) drive = rack.addModule('QCM_RF');
      const driveLo = (design.get(qubit, 'xy_pulse_frequencies') as number) - USUAL_IF;
      rack.addOutput(
        `${drive}.complex_output_${place % 2}`,
        drivePort(qubit),
        driveClock(qubit),
        driveLo,
        NOMINAL_ATTENUATION.drive,
      );
      rack.addOutput(
        `${readout}.complex_output_0`,
        readoutPort(qubit),
        readoutClock(qubit),
        readoutLo,
        NOMINAL_ATTENUATION.readout,
      );
      rack.graph.push([`${readout}.complex_input_0`, readoutPort(qubit)]);
    });
  }
  const ref = rack.clusters.length > 1 ? 'external' : 'internal';
  return {
    config_type: 'quantify_scheduler.backends.qblox_backend.QbloxHardwareCompilationConfig',
    version: '0.2',
    hardware_description: Object.fromEntries(
      rack.clusters.map((modules, index) => [`cluster${index}`, { instrument_type: 'Cluster', ref, modules }]),
    ),
    hardware_options: rack.options,
    connectivity: { graph: rack.graph },
  };
}
