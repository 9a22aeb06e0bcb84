// A whole chip from a table, with what the table lacks drawn from the seed.
import { mean, range } from '../../common/numbers.js';
import { Random } from '../../common/random.js';
import type { ChipTable, TableQubit } from './chip-table.js';
import { DESIGN, driveRateFor } from './design.js';
import { addPackageModes, addSpuriousMode, assignFaults, withFault } from './faults.js';
import { generateTable } from './generate-table.js';
import { SHORTEST_ECHO, WORST_READOUT_ERROR } from './health.js';
import { meetReadoutError } from './readout-error.js';
import type { ChipTruth, Coupling, Crosstalk, Feedline, QubitTruth, Resonator } from './truth.js';
import { withConditions } from './wild.js';

const RESONATOR_SPACING = 50e6;
const MOST_ON_A_FEEDLINE = 6;

const withinFactor = (random: Random, factor: number): number => factor ** random.between(-1, 1);
const roundTo = (value: number, step: number): number => Math.round(value / step) * step;

function drawResonator(row: TableQubit, random: Random): Resonator {
  const linewidth = random.between(1.5e6, 3e6);
  const dispersiveShift = -linewidth * random.between(0.3, 0.55);
  return {
    frequency: row.resonatorFrequency,
    linewidth,
    depth: random.between(0.6, 0.9),
    asymmetry: random.between(-0.4, 0.4),
    dispersiveShift,
    lambShift: -dispersiveShift * random.between(5, 8),
    punchOutAmplitude: DESIGN.readout_pulse_amplitudes * random.between(2, 2.9),
  };
}

function drawQubit(row: TableQubit, seed: number): QubitTruth {
  const random = new Random(seed, 'qubit', row.name);
  const t2Echo = Math.min(row.t2Echo, 2 * row.t1);
  const piAmplitude = DESIGN.x180_pulse_amplitudes * withinFactor(random, 1.95);
  return {
    name: row.name,
    healthy: row.readoutError < WORST_READOUT_ERROR && t2Echo >= SHORTEST_ECHO,
    frequency: row.frequency,
    anharmonicity: row.anharmonicity,
    t1: row.t1,
    t2Echo,
    t2Star: t2Echo * random.between(0.45, 0.85),
    correlatedShare: random.between(0.4, 0.8),
    thermalPopulation: Math.min(random.between(0.004, 0.02), 0.25 * row.readoutError),
    driveRate: driveRateFor(piAmplitude),
    compression: random.between(0.02, 0.05),
    resonator: drawResonator(row, random),
    readoutNoise: 0,
    design: {
      frequency: roundTo(row.frequency + random.between(-299e6, 299e6), 1e6),
      anharmonicity: roundTo(row.anharmonicity * withinFactor(random, 1.05), 5e6),
      resonatorFrequency: roundTo(row.resonatorFrequency + random.between(-19.5e6, 19.5e6), 1e6),
      t1: Number((row.t1 * withinFactor(random, 2.85)).toPrecision(2)),
    },
  };
}

/** Dealing the resonators out in order of frequency needs the fewest lines. */
function shareFeedlines(rows: readonly TableQubit[]): TableQubit[][] {
  const sorted = rows.toSorted((a, b) => a.resonatorFrequency - b.resonatorFrequency);
  const isCrowded = (lines: number): boolean =>
    sorted
      .slice(lines)
      .some((row, index) => row.resonatorFrequency - sorted[index].resonatorFrequency < RESONATOR_SPACING);
  let lines = Math.ceil(rows.length / MOST_ON_A_FEEDLINE);
  while (isCrowded(lines)) lines++;
  return range(lines).map((line) => sorted.filter((_, index) => index % lines === line));
}

function drawFeedline(rows: readonly TableQubit[], random: Random): Feedline {
  const cableDelay = random.between(30e-9, 70e-9);
  return {
    qubits: rows.map(({ name }) => name),
    gain: 0.2 * withinFactor(random, 3),
    phase: random.between(-Math.PI, Math.PI),
    centre: mean(rows.map((row) => row.resonatorFrequency)),
    slope: random.between(-2e-9, 2e-9),
    cableDelay,
    timeOfFlight: Math.round(cableDelay * 1e9 + random.between(120, 180)) / 1e9,
    modes: [],
  };
}

/** The higher qubit is the control, as cross resonance prefers. */
function drawCouplings({ qubits, couplings }: ChipTable, seed: number): Coupling[] {
  const frequencies = new Map(qubits.map(({ name, frequency }) => [name, frequency]));
  return couplings.map(({ qubits: pair, strength }) => {
    const [control, target] = pair.toSorted((a, b) => Number(frequencies.get(b)) - Number(frequencies.get(a)));
    const random = new Random(seed, 'coupling', control, target);
    const crosstalk = (): Crosstalk => ({
      amplitude: random.between(0.003, 0.015),
      phase: random.between(-Math.PI, Math.PI),
    });
    const [ontoControl, ontoTarget] = [crosstalk(), crosstalk()];
    return { control, target, strength: Math.abs(strength ?? random.between(1.8e6, 2.2e6)), ontoControl, ontoTarget };
  });
}

export interface BuildOptions {
  readonly seed?: number;
  /** Breaks some qubits, and adds spurious modes to the scans of the rest. */
  readonly hard?: boolean;
  /** Puts each qubit under up to three conditions of ordinary labs. */
  readonly wild?: boolean;
}

/** `source` is a chip table, or the number of qubits of a generated one. */
export function buildTruth(
  source: number | ChipTable,
  { seed = 0, hard = false, wild = false }: BuildOptions = {},
): ChipTruth {
  const table = typeof source === 'number' ? generateTable(source, seed) : source;
  const drawn = new Map(table.qubits.map((row) => [row.name, drawQubit(row, seed)]));
  const qubitOf = (name: string): QubitTruth => drawn.get(name) as QubitTruth;
  const faults = hard ? assignFaults([...drawn.values()], seed) : undefined;
  const feedlines = shareFeedlines(table.qubits).map((rows, index) => {
    const plain = drawFeedline(rows, new Random(seed, 'feedline', index));
    const line = hard ? addPackageModes(plain, plain.qubits.map(qubitOf), seed) : plain;
    for (const { name, readoutError, fault = faults?.get(name) } of rows) {
      const qubit = meetReadoutError(qubitOf(name), line, line.qubits.map(qubitOf), readoutError);
      drawn.set(name, fault ? withFault(qubit, fault) : hard ? addSpuriousMode(qubit, seed) : qubit);
    }
    return line;
  });
  const truth = {
    name: table.name || 'chip',
    seed,
    qubits: [...drawn.values()],
    feedlines,
    couplings: drawCouplings(table, seed),
  };
  return wild ? withConditions(truth) : truth;
}
