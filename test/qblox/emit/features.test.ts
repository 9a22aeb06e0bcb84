import { describe, expect, test } from '@jest/globals';
import {
  collectData,
  compileForQblox,
  emitQblox,
  qbloxPasses,
  type RoutedProgram,
} from '../../../src/backends/qblox/emit/index.js';
import { render } from '../../../src/backends/qblox/interpreter/render.js';
import { CalibrationSet } from '../../../src/calibration/calibration-set.js';
import { InstrumentError } from '../../../src/common/errors.js';
import { linspace, range } from '../../../src/common/numbers.js';
import { multiplex } from '../../../src/compiler/multiplex.js';
import { shotNanoseconds } from '../../../src/compiler/points.js';
import {
  acquire,
  dragPulse,
  idle,
  marker,
  resetPhase,
  shiftPhase,
  squarePulse,
  voltageOffset,
} from '../../../src/operations/pulses.js';
import { after, conditional, loop, over, together } from '../../../src/schedule/schedule.js';
import { librarySet, NV_CASE, TRANSMON_CASES } from '../../support/library-cases.js';
import { assertFaithful, play } from './faithful.js';
import { chipRack, FEATURE_CASES, NV_RACK, resetLane } from './feature-cases.js';
import { DRIVE, emit, FLUX, linesOf, programOf, READOUT, rack, scheduleOf, sequencerOf, sequencersOf } from './rack.js';

const FIRST_SHOT = 12;
const pulse = (fields = {}) => dragPulse({ ...DRIVE, amplitude: 0.5, drag: 0.2, duration: 20e-9, ...fields });
const record = (fields = {}) => acquire({ ...READOUT, duration: 400e-9, ...fields });

function outputOf(compiled, port: string) {
  const { setups, playbacks } = play(compiled.jobs[0]);
  const index = setups.findIndex((setup) => setup.port === port);
  return render(playbacks[index], setups[index].settings, FIRST_SHOT);
}

function faithful(content: Parameters<typeof scheduleOf>[0], hardware = rack(), clocks = {}) {
  const program = programOf(scheduleOf(content, 2, clocks));
  const compiled = emitQblox(program, hardware);
  for (const outcome of [false, true]) assertFaithful(program, compiled, outcome);
  return compiled;
}

describe('loops', () => {
  const sizeOf = (name: string) => {
    const { program, hardware } = FEATURE_CASES[name];
    const compiled = emitQblox(program, hardware);
    assertFaithful(program, compiled);
    return linesOf(sequencerOf(compiled, DRIVE.port)).length;
  };

  test('nested and zipped sweeps become nested loops', () => {
    expect(sizeOf('sweeps through negative values and past the wait limit')).toBeLessThan(80);
  });

  test('a sweep is unrolled only where a loop would underflow', () => {
    expect(sizeOf('a sweep that is only just slow enough to loop')).toBeLessThan(40);
    expect(sizeOf('a sweep that is too fast to loop')).toBeGreaterThan(600);
  });

  test('a count that is swept lives in a register, and short turns share a jump', () => {
    const compiled = faithful({
      sweep: over({ count: range(100).map((step) => 10 + 2 * step) }),
      body: [idle(1e-6), loop('count', pulse())],
    });
    expect(linesOf(sequencerOf(compiled, DRIVE.port)).length).toBeLessThan(40);
    expect(linesOf(sequencerOf(emit([loop(1e8, pulse())]), DRIVE.port)).length).toBeLessThan(30);
  });

  test('a sweep of DRAG needs two waveforms', () => {
    const compiled = faithful({
      sweep: over({ drag: linspace(-1, 1, 41) }),
      body: [idle(1e-6), pulse({ drag: 'drag' }), pulse({ drag: 'drag', phase: 1 })],
    });
    expect(Object.keys(sequencerOf(compiled, DRIVE.port).sequence.waveforms)).toHaveLength(2);
  });

  test('a gate of a long sequence takes one instruction, and gates share their samples', () => {
    const gates = range(1000).map((index) => pulse({ phase: (((index * index) % 7) * Math.PI) / 2 }));
    const sequencer = sequencerOf(faithful(gates), DRIVE.port);
    expect(linesOf(sequencer).length).toBeLessThan(1020);
    expect(Object.keys(sequencer.sequence.waveforms)).toHaveLength(4);
  });

  test('pulses of a thousand amplitudes and phases share one pair of waveforms', () => {
    const compiled = faithful(range(1000).map((index) => pulse({ amplitude: Math.sin(index), phase: index })));
    expect(Object.keys(sequencerOf(compiled, DRIVE.port).sequence.waveforms)).toHaveLength(2);
  });

  test('a sweep in software time is a job for each value, with the LO following a given IF', () => {
    const hardware = rack({ options: { modulation_frequencies: { 'q0:mw-q0.01': { interm_freq: 80e6 } } } });
    const sweep = [{ parameters: { frequency: [5e9, 5.2e9] }, time: 'software' as const }];
    const { jobs } = faithful({ sweep, clocks: { 'q0.01': 'frequency' }, body: [idle(100e-9), pulse()] }, hardware);
    expect(jobs.map(({ modules }) => modules[0].settings.out0_lo_freq)).toEqual([4.92e9, 5.12e9]);
  });
});

describe('corrections', () => {
  test('a latency delays its line against the earliest', () => {
    const hardware = rack({ options: { latency_corrections: { 'q0:mw-q0.01': -3e-9, 'q0:res-q0.ro': 70e-6 } } });
    const compiled = emit(
      [together(...[DRIVE, READOUT, FLUX].map((line) => squarePulse({ ...line, amplitude: 0.5, duration: 20e-9 })))],
      {},
      hardware,
    );
    const starts = [DRIVE, READOUT, FLUX].map(({ port }) =>
      outputOf(compiled, port).i.findIndex((value) => value !== 0),
    );
    expect(starts).toEqual([0, 70_003, 3]);
  });

  test('a filter acts on the samples, as scipy’s lfilter does', () => {
    const kwargs = { b: [0, 0.5, 1], a: [2, -1] };
    const filter = { filter_func: 'scipy.signal.lfilter', input_var_name: 'x', kwargs, clipping_values: [-0.5, 0.5] };
    const hardware = rack({ options: { distortion_corrections: { 'q0:fl-cl0.baseband': filter } } });
    const { i } = outputOf(emit([squarePulse({ ...FLUX, amplitude: 0.4, duration: 200e-9 })], {}, hardware), FLUX.port);
    for (const [time, value] of [0, 0.1, 0.35, 0.475, 0.5].entries()) expect(i[time]).toBeCloseTo(value, 4);
  });

  test('a long square takes four samples, whatever its length', () => {
    const { sequence } = sequencerOf(emit([squarePulse({ ...DRIVE, amplitude: 0.5, duration: 10 })]), DRIVE.port);
    expect(Object.values(sequence.waveforms).map(({ data }) => data.length)).toEqual([4, 4]);
  });

  test('an offset that would make the first shot unlike the others is refused', () => {
    const body = [squarePulse({ ...FLUX, amplitude: 0.1, duration: 1e-6 }), voltageOffset(FLUX, 0.2), idle(1e-6)];
    expect(() => faithful(body)).toThrow(/a shot ends with a voltage offset/);
  });
});

describe('settings', () => {
  test('those of RF modules are in the driver’s units', () => {
    const options = {
      output_att: { 'q0:res-q0.ro': 12 },
      input_att: { 'q0:res-q0.ro': 4 },
      mixer_corrections: {
        'q0:res-q0.ro': { dc_offset_i: -0.02, dc_offset_q: 0.01, amp_ratio: 0.99, phase_error: -4 },
      },
    };
    const thresholded = record({ protocol: 'thresholded', rotation: Math.PI / 6, threshold: 0.01 });
    const [module] = emit([thresholded], {}, rack({ options })).jobs[0].modules;
    expect(module.settings).toMatchObject({
      out0_att: 12,
      in0_att: 4,
      out0_offset_path0: -20,
      out0_offset_path1: 10,
      out0_in0_lo_freq: 7.123e9,
    });
    expect(module.sequencers[0].settings).toMatchObject({
      connect_out0: 'IQ',
      connect_acq: 'in0',
      nco_freq: -63e6,
      mixer_corr_gain_ratio: 0.99,
      mixer_corr_phase_offset_degree: -4,
      integration_length_acq: 400,
      thresholded_acq_rotation: 330,
      thresholded_acq_threshold: 4,
      thresholded_acq_trigger_en: false,
    });
  });

  const behindMixer = (channel: object, frequencies: object) =>
    rack({
      modules: { 4: { instrument_type: 'QRM', complex_output_0: channel } },
      instruments: { lo: { instrument_type: 'LocalOscillator', power: 13 }, mixer: { instrument_type: 'IQMixer' } },
      options: {
        modulation_frequencies: { 'q1:res-q0.ro': frequencies },
        input_gain: { 'q1:res-q0.ro': { gain_I: 2, gain_Q: 3 } },
      },
      graph: [
        ['cluster0.module4.complex_output_0', 'mixer.if'],
        ['lo.output', 'mixer.lo'],
        ['mixer.rf', 'q1:res'],
      ],
    });
  const probe = [pulse({ ...READOUT, port: 'q1:res', phase: 1 }), record({ port: 'q1:res' })];

  test('a baseband module drives an external LO through a complex channel', () => {
    const [job] = faithful(probe, behindMixer({}, { interm_freq: 60e6 })).jobs;
    expect(job.oscillators).toEqual([{ name: 'lo', frequency: 7e9, settings: { frequency: 7e9, power: 13 } }]);
    expect(job.modules[0].settings).toMatchObject({ in0_gain: 2, in1_gain: 3 });
    expect(job.modules[0].sequencers[0].settings).toMatchObject({
      connect_out0: 'I',
      connect_out1: 'Q',
      connect_acq_I: 'in0',
      connect_acq_Q: 'in1',
    });
  });

  test('without mix_lo the LO is the clock', () => {
    const [job] = emit(probe, {}, behindMixer({ mix_lo: false }, { interm_freq: 60e6 })).jobs;
    expect([job.oscillators[0].frequency, job.modules[0].sequencers[0].settings.nco_freq]).toEqual([7.06e9, 60e6]);
  });

  test('behind a downconverter the frequency and every phase are mirrored', () => {
    const plain = emit(probe, {}, behindMixer({}, { interm_freq: -60e6 }));
    const mirrored = emit(probe, {}, behindMixer({ downconverter_freq: 9e9 }, { interm_freq: 60e6 }));
    expect(mirrored.jobs[0].oscillators[0].frequency).toBe(9e9 - 7.06e9 - 60e6);
    const [a, b] = [plain, mirrored].map((compiled) => outputOf(compiled, 'q1:res'));
    for (const time of range(20)) expect(Math.hypot(a.i[time] - b.i[time], a.q[time] + b.q[time])).toBeLessThan(1e-6);
    const bins = [
      { 'cluster0.module4.sequencer0': { 0: { path0: [400], path1: [800], threshold: [0], counts: [1] } } },
    ];
    expect([...collectData(mirrored, bins)['q1:res'].q]).toEqual([-2]);
  });

  test('an IF of 0 turns the NCO off, and an amplitude keeps its voltage when a phase shift needs it on', () => {
    const hardware = rack({ options: { modulation_frequencies: { 'q0:mw-q0.01': { interm_freq: 0 } } } });
    const square = squarePulse({ ...DRIVE, amplitude: 0.5, duration: 20e-9 });
    const [off, on] = [[square], [shiftPhase(DRIVE.clock, Math.PI / 2), square]].map((body) =>
      emit(body, {}, hardware),
    );
    expect([off, on].map((compiled) => sequencerOf(compiled, DRIVE.port).settings.mod_en_awg)).toEqual([false, true]);
    expect(outputOf(off, DRIVE.port).i[5]).toBeCloseTo(0.5, 4);
    expect(outputOf(on, DRIVE.port).q[5]).toBeCloseTo(0.5, 4);
  });

  test('a clock that plays through two LOs keeps its phase from shot to shot', () => {
    const compiled = emitQblox(programOf(scheduleOf([idle(1e-6), pulse(), pulse({ port: 'q1:mw' })], 3)), chipRack(1));
    expect(compiled.notes).toEqual([expect.stringMatching(/q0.01 plays through LOs of different frequencies/)]);
    const { setups, playbacks } = play(compiled.jobs[0]);
    const turnsAtPort = (index: number) =>
      playbacks[index].updates
        .filter(({ time, waveStart }) => time === waveStart && time > 0)
        .map(({ time, phase }) => phase + ((setups[index].lo! - 5.05e9) * time) / 1e9);
    const differences = turnsAtPort(0).map((turns, shot) => turns - turnsAtPort(1)[shot]);
    expect(differences).toHaveLength(3);
    for (const difference of differences)
      expect(Math.cos(2 * Math.PI * (difference - differences[0]))).toBeCloseTo(1, 6);
  });

  test('a marker raises its own bit, beside the RF switch', () => {
    const { program, hardware } = FEATURE_CASES['filters, markers and mixer calibration'];
    const compiled = emitQblox(program, hardware);
    expect([0, 99, 100].map((time) => outputOf(compiled, 'q0:switch').markers[time])).toEqual([8, 8, 0]);
    expect([299, 300, 304, 500].map((time) => outputOf(compiled, READOUT.port).markers[time])).toEqual([2, 6, 2, 10]);
    expect(compiled.jobs[0].modules.find(({ type }) => type === 'QCM')!.settings).toMatchObject({
      out0_exp1_config: 'enabled',
      out0_exp1_time_constant: 2000,
      out0_exp0_config: 'bypassed',
    });
  });

  test.each([
    [[marker(DRIVE.port, 1e-7)], {}, /q0:mw has a marker, but is wired to .*complex_output_0/],
    [[record(DRIVE)], {}, /q0:mw-q0.01 has an acquisition, but is wired to no input/],
    [[record({ protocol: 'trigger-count' })], {}, /counted only on one real input of a QRM/],
    [[pulse()], { modulation_frequencies: { 'q0:mw-q0.01': {} } }, /q0:mw-q0.01: .* neither lo_freq nor interm_freq/],
    [[pulse(), pulse({ clock: 'q0.ro' })], {}, /width of the IF band/],
  ])('what the hardware cannot do is named (%#)', (body, options, refusal) => {
    expect(() => emit(body, {}, rack({ options }))).toThrow(refusal);
  });
});

describe('acquisitions', () => {
  test('one that starts with a stored pulse gets a sequencer of its own', () => {
    const compiled = faithful([idle(1e-6), resetPhase(READOUT.clock), together(pulse(READOUT), record())]);
    expect(sequencersOf(compiled).map(({ binMaps }) => binMaps.length)).toEqual([0, 1]);
  });

  test('lengths that differ, or are off the grid, share a job through flat weights', () => {
    const compiled = faithful({
      sweep: over({ length: [400e-9, 333e-9, 800e-9] }),
      body: [record({ duration: 'length' })],
    });
    expect(compiled.jobs).toHaveLength(1);
  });

  test('a channel that two clocks fill stays in time order', () => {
    faithful(
      { sweep: over({ k: range(3) }), body: [record({ clock: 'other' }), record(), record({ clock: 'other' })] },
      rack(),
      { other: 7.1e9 },
    );
  });

  test.each(['average', 'append'])('a trace comes back demodulated (%s)', (binMode) => {
    const tone = squarePulse({ ...READOUT, amplitude: 0.5, phase: 1, duration: 200e-9 });
    const body = [
      record({ channel: 'other' }),
      idle(137e-9),
      shiftPhase(READOUT.clock, 2),
      together(tone, record({ protocol: 'trace', binMode })),
    ];
    const compiled = emitQblox(programOf(scheduleOf(body, 2)), rack());
    expect(compiled.jobs).toHaveLength(binMode === 'append' ? 2 : 1);
    expect(compiled.jobs[0].modules[0].settings.scope_acq_sequencer_select).toBe(1);
    const { i, q } = outputOf(compiled, READOUT.port);
    const bins = compiled.jobs.map(({ shots }) => {
      const acquired = {
        path0: [0],
        path1: [0],
        threshold: [0],
        counts: [shots],
        scope: { path0: i.slice(537), path1: q.slice(537) },
      };
      return Object.fromEntries(sequencersOf(compiled).map(({ name }) => [name, { 0: acquired }]));
    });
    const trace = collectData(compiled, bins)[READOUT.port];
    expect(trace.i).toHaveLength(binMode === 'append' ? 800 : 400);
    for (const time of [0, 199]) expect(Math.atan2(trace.q.at(time - 400)!, trace.i.at(time - 400)!)).toBeCloseTo(1, 3);
  });

  test('triggers are counted for each shot, and lasers are tuned', () => {
    const compiled = compileForQblox(NV_CASE.schedule, librarySet(), NV_RACK);
    const { name, settings } = sequencerOf(compiled, 'qe0:optical_readout');
    expect(settings).toMatchObject({ ttl_acq_threshold: 0.5, ttl_acq_input_select: 0 });
    expect(compiled.jobs[0].oscillators).toHaveLength(3);
    const counts = [3, Number.NaN, 1, 0, 7, 2];
    const { qe0 } = collectData(compiled, [{ [name]: { 0: { path0: [], path1: [], threshold: [], counts } } }]);
    expect([...qe0.i]).toEqual([3, 0, 1, 0, 7, 2]);
  });

  test('a bin that was not hit on every shot is an instrument’s fault', () => {
    const compiled = emitQblox(programOf(scheduleOf([record()], 5)), rack());
    const collect = () =>
      collectData(compiled, [
        { 'cluster0.module2.sequencer0': { 0: { path0: [1], path1: [1], threshold: [0], counts: [4] } } },
      ]);
    expect(collect).toThrow(InstrumentError);
    expect(collect).toThrow(/q0:res was hit 4 times in bin 0, not 5/);
  });
});

describe('feedback', () => {
  const source = record({ protocol: 'thresholded', channel: null, feedback: 'q0' });

  test('a conditional may hold long pulses, phase shifts and loops', () => {
    const body = conditional(
      'q0',
      pulse(),
      shiftPhase(DRIVE.clock, 1),
      loop(9, pulse()),
      squarePulse({ ...DRIVE, amplitude: 0.2, duration: 70e-6 }),
    );
    faithful([pulse(), source, idle(400e-9), shiftPhase(DRIVE.clock, 2), body, pulse(), idle(400e-9)]);
  });

  test('a later acquisition may not pass for the one awaited', () => {
    expect(() => emit([source, record(), after(400e-9, conditional('q0', pulse()))])).toThrow(
      /triggers at address 1 for one conditional: needs 2/,
    );
  });

  test.each([
    ['alike', () => linspace(0, 1e-6, 4)],
    ['all different', (index: number) => linspace(0, 3e-6 * (index + 1), 4)],
  ])('20 multiplexed qubits with sweeps %s each obey their own result, through 15 addresses', (_, waits) => {
    const program = multiplex(range(20).map((index) => resetLane(`q${index + 1}`, 2 + (index % 4), waits(index))));
    const [job, ...more] = emitQblox(program, chipRack(20)).jobs;
    expect(more).toEqual([]);
    // Each trigger holds the network for 252 ns, and the staggering comes within a factor of two of that.
    expect(job.nanoseconds / 2).toBeLessThan(shotNanoseconds(program) + 2 * 4 * 90 * 252);
    const setups = sequencersOf({ jobs: [job] } as any);
    const isExcited = (port: string) => Number.parseInt(port.slice(1), 10) % 3 === 0 || port.startsWith('q16');
    const { playbacks } = play(job, (index) => isExcited(setups[index].port));
    expect(play(job, true).conflict).toBeUndefined();
    setups.forEach(({ port }, index) => {
      if (!port.endsWith('mw')) return;
      const rounds = 2 + ((Number.parseInt(port.slice(1), 10) - 1) % 4);
      const pulses = playbacks[index].updates.filter(({ time, waveStart }) => time === waveStart && time > 0);
      expect([port, pulses.length]).toEqual([port, 2 * 4 * (1 + (isExcited(port) ? rounds : 0))]);
    });
  });
});

describe('the pipeline', () => {
  const [{ schedule }] = TRANSMON_CASES;

  test('gives a frozen result', () => {
    const { settings } = sequencersOf(compileForQblox(schedule, librarySet(), rack()))[0];
    expect(Object.isFrozen(settings)).toBe(true);
  });

  test('takes a user’s pass', () => {
    const later = (routed: RoutedProgram) => ({
      ...routed,
      tracks: routed.tracks.map((track) => ({ ...track, delay: 100 })),
    });
    const passes = qbloxPasses(rack()).insertAfter('latency', { name: 'later', summary: 'All is late', run: later });
    expect(
      outputOf(passes.run(scheduleOf([pulse()]), CalibrationSet.of({})), DRIVE.port).i.findIndex(
        (value) => value !== 0,
      ),
    ).toBe(100);
  });

  test('lets a hook edit the Q1ASM, within the memory', () => {
    const editProgram = (text: string, { port }, job: number) =>
      `# ${port}, job ${job}\nstart:\n${'nop\n'.repeat(extra)}${text}`;
    let extra = 16_384 - linesOf(sequencerOf(emit([pulse()]), DRIVE.port)).length;
    expect(linesOf(sequencerOf(emit([pulse()], { editProgram }), DRIVE.port))[0]).toBe('# q0:mw, job 0');
    extra++;
    expect(() => emit([pulse()], { editProgram })).toThrow(/instructions after the edit: needs 16385/);
  });
});
