// The four marker bits of a sequencer. On RF modules the lower two work the output switches.
import { InputError } from '../../../common/errors.js';
import { channelPath, isRf } from '../hardware/hardware.js';
import type { Route } from '../hardware/route.js';
import type { Track } from './routed-program.js';

function switchBit({ module, output }: Route): number {
  return module.type === 'QCM_RF' ? 1 << (output?.index ?? 0) : 0b0010;
}

/** The bit that a marker on this port raises. */
export function markerBit(route: Route): number {
  const { module, output, port } = route;
  if (output?.mode === 'digital') {
    if (module.type === 'QCM_RF') return 0b1000 >> output.index;
    return (isRf(module) ? 0b0100 : 1) << output.index;
  }
  if (output && isRf(module) && !module.rfOutputOn) return switchBit(route);
  const wiring = output ? `wired to ${channelPath(output)}` : 'wired to no output';
  throw new InputError(
    `${port} has a marker, but is ${wiring}; it needs a digital output, or an RF one with rf_output_on false`,
  );
}

/** The bits that stay high while the track plays. */
export function restingMarkers({ route, isMarker }: Track): number {
  return !isMarker && isRf(route.module) && route.module.rfOutputOn ? switchBit(route) : 0;
}

/** The bits that mark the start of a pulse or acquisition under `marker_debug_mode_enable`, or 0. */
export function debugMarkers({ route: { module, output, inputs } }: Track, isAcquisition: boolean): number {
  if (!(output?.markerDebug || inputs.some((input) => input.markerDebug))) return 0;
  const index = output?.index ?? 0;
  switch (module.type) {
    case 'QCM':
      return output?.mode === 'complex' ? 0b11 << (2 * index) : 1 << index;
    case 'QRM':
      return isAcquisition ? 0b1100 : 0b0011;
    case 'QCM_RF':
      return 0b0100 << index;
    case 'QRM_RF':
      return isAcquisition ? 0b1000 : 0b0100;
  }
}
