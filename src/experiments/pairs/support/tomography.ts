// The sweep that reads all three parts of a target's Bloch vector, for each state of its control.
import type { Readings } from '../../../datasets/readings.js';
import type { TomographyScan } from '../../../fitting/analyses/tomography.js';
import { rxy } from '../../../operations/gates.js';
import type { Operation } from '../../../operations/operation.js';
import { over, type Section } from '../../../schedule/schedule.js';
import type { Polarisation } from './pair.js';

const { PI, abs, cos, sign, sin } = Math;

/** The pulses that bring X, Y and Z up to Z. */
const BASES = { tilt: [-PI / 2, PI / 2, 0], azimuth: [PI / 2, 0, 0] };

export function tomographySection(
  [control, target]: readonly string[],
  steps: Record<string, readonly number[]>,
  operation: Operation,
): Section {
  return {
    sweep: over({ prepared: [0, PI] }, steps, BASES),
    body: [rxy(control, 'prepared'), operation, rxy(target, 'tilt', 'azimuth')],
  };
}

/** What such a section measured. `steps` has an entry for each point. */
export function tomographyScan(readings: Readings, steps: readonly number[], target: Polarisation): TomographyScan {
  const [prepared, tilts, azimuths] = ['prepared', 'tilt', 'azimuth'].map((name) => readings.swept(name));
  const directions = tilts.map((tilt, k) => [-sin(tilt) * sin(azimuths[k]), sin(tilt) * cos(azimuths[k]), cos(tilt)]);
  const axes = directions.map((direction) => direction.findIndex((part) => abs(part) > Math.SQRT1_2));
  const parts = target.of().map((polarisation, k) => sign(directions[k][axes[k]]) * polarisation);
  return { prepared, steps, axes, parts, noise: target.noise };
}
