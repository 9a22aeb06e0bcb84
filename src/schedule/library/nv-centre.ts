import { drivePort } from '../../operations/names.js';
import type { Operation } from '../../operations/operation.js';
import { acquire } from '../../operations/pulses.js';
import { block, type Schedule, timed, together } from '../schedule.js';
import type { QubitOptions } from './time-domain.js';
import { type OneOrMany, square, steppedFrequency } from './tones.js';

export interface Flash {
  readonly amplitude: number;
  readonly duration: number;
}

export interface CountingWindow {
  /** From the start of the light to the start of counting; it may be negative. 0 by default. */
  readonly acquisitionDelay?: number;
  readonly integrationTime: number;
}

export interface DarkEsrOptions extends QubitOptions {
  /** The frequencies of the readout (`ge0`), spin-pump (`ge1`) and ionization lasers. */
  readonly lasers: { readonly ge0: number; readonly ge1: number; readonly ionization: number };
  /** The microwave pulse. Several frequencies are stepped in software time. */
  readonly drive: Flash & { readonly frequency: OneOrMany };
  readonly chargeReset: Flash;
  readonly spinPump: Flash;
  readonly readout: Flash & CountingWindow;
  /** The charge-resonance check, which counts with the readout and spin-pump lasers both on. */
  readonly chargeCheck: CountingWindow & { readonly readout: Flash; readonly spinPump: Flash };
}

/**
 * Dark electron spin resonance of an NV centre: charge reset, charge check, spin pump, microwave pulse, readout,
 * charge check. The three photon counts of each shot go to the channel named after the qubit.
 */
export function nvDarkEsr(options: DarkEsrOptions): Schedule {
  const { qubit, lasers, drive, chargeReset, spinPump, readout, chargeCheck, shots = 1 } = options;
  const clockOf = (name: string): string => `${qubit}.${name}`;
  const light = (laser: keyof typeof lasers, flash: Flash): Operation =>
    square({ ...flash, port: `${qubit}:optical_control`, clock: clockOf(laser) });
  const counted = ({ acquisitionDelay = 0, integrationTime }: CountingWindow, ...flashes: Operation[]): Operation => {
    const counting = acquire({
      port: `${qubit}:optical_readout`,
      clock: clockOf('ge0'),
      duration: integrationTime,
      protocol: 'trigger-count',
      binMode: 'append',
      channel: qubit,
    });
    return block(together(...flashes), timed(counting, { from: 'start', offset: acquisitionDelay }));
  };
  const check = counted(chargeCheck, light('ge0', chargeCheck.readout), light('ge1', chargeCheck.spinPump));
  const body = [
    light('ionization', chargeReset),
    check,
    light('ge1', spinPump),
    square({ ...drive, port: drivePort(qubit), clock: clockOf('spec') }),
    counted(readout, light('ge0', readout)),
    check,
  ];
  const clocks = Object.entries({ ...lasers, spec: 'frequency' }).map(([name, value]) => [clockOf(name), value]);
  return {
    name: 'Dark ESR',
    shots,
    clocks: Object.fromEntries(clocks),
    sections: [{ sweep: steppedFrequency(drive.frequency), body }],
  };
}
