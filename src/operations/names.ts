// Ports and clocks are named as in Quantify, so that a lab's hardware files apply unchanged.
import { z } from 'zod';

export const qubitNameSchema = z
  .string()
  .regex(
    /^[\p{L}\p{N}][\p{L}\p{N}_-]{0,63}$/u,
    'a name is 1 to 64 letters, digits, "_" or "-", and starts with a letter or digit',
  );

export const drivePort = (qubit: string): string => `${qubit}:mw`;
export const readoutPort = (qubit: string): string => `${qubit}:res`;
export const driveClock = (qubit: string): string => `${qubit}.01`;
export const upperDriveClock = (qubit: string): string => `${qubit}.12`;
export const readoutClock = (qubit: string): string => `${qubit}.ro`;
export const pairName = (control: string, target: string): string => `${control}-${target}`;

/** The clock of unmodulated signals, at 0 Hz. */
export const BASEBAND_CLOCK = 'cl0.baseband';
