import { join } from 'node:path';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { collectData, emitQblox, type QbloxOptions } from '../../src/backends/qblox/emit/index.js';
import { parseHardware } from '../../src/backends/qblox/hardware/read-hardware.js';
import { playOnChip } from '../../src/backends/qblox/virtual/play-on-chip.js';
import { virtualHardware } from '../../src/backends/qblox/virtual/virtual-hardware.js';
import { buildTruth } from '../../src/backends/virtual/build-truth.js';
import { designValues, layoutOf } from '../../src/backends/virtual/design.js';
import { simulate } from '../../src/backends/virtual/simulate.js';
import type { ChipTruth } from '../../src/backends/virtual/truth.js';
import { linspace } from '../../src/common/numbers.js';
import { compile } from '../../src/compiler/compile.js';
import type { Program } from '../../src/compiler/program.js';
import type { ChannelData } from '../../src/compiler/slice.js';
import { activeReset, measure, rz, x, x90, zx90 } from '../../src/operations/gates.js';
import { idle } from '../../src/operations/pulses.js';
import * as library from '../../src/schedule/library/index.js';
import { over, type Schedule } from '../../src/schedule/schedule.js';
import { BenchTop } from '../support/bench-top.js';
import { tuneupJson } from '../support/cli.js';
import { scratchFolder } from '../support/shared.js';

const PLACE = { run: 1, job: 'test' };
const hardwareOf = (truth: ChipTruth) =>
  parseHardware(virtualHardware(layoutOf(truth), designValues(truth)), 'virtual');

function throughQ1asm(truth: ChipTruth, program: Program, options: QbloxOptions = {}, change = (_job: any) => {}) {
  const hardware = hardwareOf(truth);
  const compiled = structuredClone(emitQblox(program, hardware, options));
  compiled.jobs.forEach(change);
  return collectData(
    compiled,
    compiled.jobs.map((job) => playOnChip(job, hardware, truth, PLACE)),
  );
}

/** The largest difference, as a share of the largest value. */
function distance(a: ChannelData, b: ChannelData) {
  const largest = (values: Float64Array) => values.reduce((most, value) => Math.max(most, value), 0);
  return (
    largest(a.i.map((i, k) => Math.hypot(i - b.i[k], a.q[k] - b.q[k]))) /
    largest(b.i.map((i, k) => Math.hypot(i, b.q[k])))
  );
}

describe('the chip behind the interpreter', () => {
  const top = BenchTop.of(2);
  const { truth } = top;
  const [qubit, shots] = ['q0', 1000];
  const programOf = (schedule: Schedule) => compile(schedule, top.set);
  const gates = (...body: Schedule['sections'][number]['body']) =>
    programOf({ name: 'gates', shots, sections: [{ body: [idle(1e-3), ...body] }] });
  const rabi = (scale = 1) =>
    programOf(
      library.rabi({
        qubit,
        amplitudes: linspace(-0.6 * scale, 0.6 * scale, 21),
        durations: 40e-9,
        frequency: top.number(qubit, 'xy_pulse_frequencies'),
        shots,
      }),
    );

  beforeAll(() => top.walk('bring-up', 'ramsey'));

  test.each<[string, () => Program]>([
    ['a Rabi sweep', rabi],
    [
      'a detuned Ramsey',
      () => programOf(library.ramsey({ qubit, delays: linspace(0.1e-6, 4.1e-6, 21), detuning: 0.4e6, shots })),
    ],
    ['AllXY', () => programOf(library.allXy({ qubit, shots }))],
    ['a virtual Z', () => gates(x90(qubit), rz(qubit, 1), x90(qubit), measure(qubit))],
    ['single shots', () => programOf(library.readoutCalibration({ qubit, states: [0, 1], shots: 50 }))],
    ['a trace', () => programOf(library.measurementTrace({ qubit, shots }))],
    ['thresholding', () => gates(x90(qubit), measure(qubit, { protocol: 'thresholded' }))],
    [
      'weights',
      () =>
        gates(
          x(qubit),
          measure(qubit, { protocol: 'weighted', weights: { i: linspace(0, 1, 1500), q: linspace(1, 0, 1500) } }),
        ),
    ],
    ['active reset', () => gates(x90(qubit), activeReset(qubit), idle(3e-6), measure(qubit))],
    ['a resonator scan', () => top.programs[0]],
  ])('gives what the chip itself gives for %s', (_, make) => {
    expect(distance(throughQ1asm(truth, make()).q0, simulate(truth, make(), PLACE).q0)).toBeLessThan(2e-3);
  });

  test('keeps the phase between two oscillators in a cross-resonance gate', () => {
    const [{ control, target }] = truth.couplings;
    const overlay = { cr_pulse_amplitudes: 0.3, cr_pulse_durations: 200e-9 };
    const body = [idle(1e-3), x90(target), zx90(control, target), measure(target)];
    const program = programOf({
      name: 'cr',
      shots,
      sections: [{ overlay, sweep: over({ cr_pulse_phases: linspace(0, 6, 7) }), body }],
    });
    const direct = simulate(truth, program, PLACE)[target];
    expect(distance(direct, { i: direct.i.toReversed(), q: direct.q.toReversed() })).toBeGreaterThan(0.05);
    expect(distance(throughQ1asm(truth, program)[target], direct)).toBeLessThan(2e-3);
  });

  test('the attenuator and the oscillator act on the physics', () => {
    const onDrive = (settings: (present: any) => object) => (job: any) => {
      const drive = job.modules.find(({ type }: any) => type === 'QCM_RF');
      Object.assign(drive.settings, settings(drive.settings));
    };
    const weaker = throughQ1asm(
      truth,
      rabi(),
      {},
      onDrive(({ out0_att }) => ({ out0_att: out0_att + 6 })),
    ).q0;
    expect(distance(weaker, simulate(truth, rabi(10 ** -0.3), PLACE).q0)).toBeLessThan(2e-3);
    const undriven = simulate(truth, rabi(1e-6), PLACE).q0;
    expect(distance(weaker, undriven)).toBeGreaterThan(0.1);
    const detuned = throughQ1asm(
      truth,
      rabi(),
      {},
      onDrive(({ out0_lo_freq }) => ({ out0_lo_freq: out0_lo_freq + 300e6 })),
    ).q0;
    expect(distance(detuned, undriven)).toBeLessThan(2e-3);
  });

  /** Edits the drive's Q1ASM just before the end of its shot loop. */
  const edited = (lines: string) => () =>
    throughQ1asm(truth, gates(x(qubit), measure(qubit)), {}, (job) => {
      const { sequence } = job.modules.find(({ type }: any) => type === 'QCM_RF').sequencers[0];
      sequence.program = sequence.program.replace(
        /^(?=\s*loop .*(?![\s\S]*loop ))/m,
        `${lines.replaceAll(';', '\n')}\n`,
      );
    });

  test('what would go wrong on a cluster is refused', () => {
    expect(edited('play 900,900,4')).toThrow('AWG_WAVE_PLAYBACK_INDEX_INVALID_PATH_0');
    expect(edited('wait 8')).toThrow('its shots are not as long as');
    expect(edited('add R60,1,R60;nop;jlt R60,900,@same;play 0,0,4;same: nop')).toThrow(
      'later shots differ from the first',
    );
  });

  test('bins that run out in the last shot are found', () => {
    const program = programOf(library.readoutCalibration({ qubit, states: [0, 1], shots: 50 }));
    const shorten = (job: any) => {
      for (const { sequence } of job.modules.flatMap(({ sequencers }: any) => sequencers)) {
        for (const acquisition of Object.values<any>(sequence.acquisitions)) acquisition.num_bins--;
      }
    };
    expect(() => throughQ1asm(truth, program, {}, shorten)).toThrow('ACQ_BIN_INDEX_INVALID in shot 50');
  });
});

test('a large chip is spread over clusters, with each feedline’s qubits in one', () => {
  const truth = buildTruth(70, { seed: 1 });
  const hardware = hardwareOf(truth);
  expect(hardware.clusters.length).toBeGreaterThan(2);
  for (const { name } of truth.qubits) {
    expect(hardware.ports[`${name}:mw`][0].channel.module.cluster).toBe(
      hardware.ports[`${name}:res`][0].channel.module.cluster,
    );
  }
});

describe('a lab --via qblox', () => {
  const lab = join(scratchFolder(), 'lab');

  test('is brought up to the truth, and the chip counts the same jobs', async () => {
    await tuneupJson(['init', lab, '--virtual', '2', '--seed', '3', '--via', 'qblox']);
    const run = await tuneupJson(['run', '--lab', lab]);
    const [{ targets: values }, score] = await Promise.all([
      tuneupJson(['values', 'show', '--lab', lab]),
      tuneupJson(['virtual', 'score', '--lab', lab]),
    ]);
    expect(score.jobsExecuted).toBe(run.jobs);
    for (const name of ['q0', 'q1']) {
      const { truth, x180Error, bestX180Error } = score.targets[name];
      expect(Math.abs(values[name].xy_pulse_frequencies - truth.xy_pulse_frequencies)).toBeLessThan(20e3);
      expect(Math.abs(values[name].x180_pulse_amplitudes / truth.x180_pulse_amplitudes - 1)).toBeLessThan(0.005);
      expect(x180Error - bestX180Error).toBeLessThan(5e-5);
    }
  });
});
