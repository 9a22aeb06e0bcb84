// What `tuneup init` needs in order to make a lab on a Qblox cluster, real or virtual. It connects to nothing.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { CalibrationSet } from '../../calibration/calibration-set.js';
import type { ChipLayout } from '../../calibration/layout.js';
import { writeJson } from '../../common/json-file.js';
import { readText } from '../../common/text-file.js';
import { validate } from '../../common/validate.js';
import { elementsIn, layoutOfWiring } from './hardware/chip-wiring.js';
import { readHardware } from './hardware/read-hardware.js';
import { addressSchema } from './settings.js';
import { virtualHardware } from './virtual/virtual-hardware.js';

const HARDWARE_FILE = 'hardware.json';

const newAddressSchema = addressSchema
  .refine((address) => address !== 'virtual', 'use --virtual with --via qblox')
  .nullable();

export interface QbloxLab {
  /** The `backend` of the lab's configuration. */
  readonly backend: { readonly kind: 'qblox'; readonly hardware: string; readonly address: string | null };
  readonly layout: ChipLayout;
  readonly warnings: readonly string[];
  /** Writes the hardware file into the lab. */
  addFiles(folder: string): void;
}

/** Throws an InputError for a faulty file. Without an `address`, the lab's configuration gets a null to fill in. */
export function qbloxLab(hardwarePath: string, address: string | null = null): QbloxLab {
  validate(newAddressSchema, address, '--address');
  const hardware = readHardware(hardwarePath);
  const text = readText(hardwarePath);
  const layout = layoutOfWiring(hardware);
  const leftOut = elementsIn(hardware).filter(
    (name) =>
      !layout.qubits.includes(name) && [':mw', ':res'].some((port) => Object.hasOwn(hardware.ports, name + port)),
  );
  return {
    backend: { kind: 'qblox', hardware: HARDWARE_FILE, address },
    layout,
    warnings: [
      ...hardware.warnings,
      ...new Set(
        hardware.unsupported.map(({ key, reason }) => `${key}: ${reason}, so a schedule that needs it is refused`),
      ),
      ...(leftOut.length
        ? [
            `left out of the layout, for want of a drive (:mw) or a readout (:res) with an output and an input, on QCM or QRM modules: ${leftOut.join(', ')}`,
          ]
        : []),
    ],
    addFiles: (folder) => writeFileSync(join(folder, HARDWARE_FILE), text),
  };
}

/** The virtual chip's own files must be added to the lab as well. */
export function virtualQbloxLab(layout: ChipLayout, design: CalibrationSet): QbloxLab {
  return {
    backend: { kind: 'qblox', hardware: HARDWARE_FILE, address: 'virtual' },
    layout,
    warnings: [],
    addFiles: (folder) => writeJson(join(folder, HARDWARE_FILE), virtualHardware(layout, design)),
  };
}
