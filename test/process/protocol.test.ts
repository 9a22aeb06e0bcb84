import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { expand } from '../../src/backends/process/expand.js';
import { helloSchema, requestSchema } from '../../src/backends/process/protocol.js';
import { toSweeps } from '../../src/backends/process/sweeps.js';
import { wrapAngle } from '../../src/common/numbers.js';
import { compile } from '../../src/compiler/compile.js';
import { activeReset, measure, reset, rz, x, x90 } from '../../src/operations/gates.js';
import type { Operation } from '../../src/operations/operation.js';
import {
  idle,
  marker,
  resetPhase,
  setFrequency,
  shiftPhase,
  squarePulse,
  voltageOffset,
} from '../../src/operations/pulses.js';
import { loop, over, type Schedule } from '../../src/schedule/schedule.js';
import { scripted, set } from './support.js';

const DRIVE = { port: 'q0:mw', clock: 'q0.01' };
const plain = helloSchema.parse({ type: 'hello', protocol: 1 }).capabilities;

const swept = (shots: number, ...body: Operation[]): Schedule => ({
  name: 'test',
  shots,
  sections: [{ sweep: over({ n: [1, 2, 3] }), body }],
});
const pointsOf = (...body: Operation[]) => [...expand(compile(swept(1, ...body), set), plain)][0].points;

describe('what a minimal backend is sent', () => {
  test('is plain pulses in SI units, valid under the schema', async () => {
    const { play, requests } = scripted();
    await play(swept(5, reset('q0'), loop('n', x('q0')), measure('q0')));
    const [hello, job] = requests().map((request) => requestSchema.parse(request) && request);
    expect(hello).toEqual({ type: 'hello', protocol: 1 });
    expect(job.points.map((point) => point.pulses.length)).toEqual([2, 3, 4]);
    const { pulses, acquisitions, duration } = job.points[1];
    const drive = { port: 'q0:mw', qubit: 'q0', line: 'drive', frequency: 5.083e9, phase: 0, amplitude: 0.3 };
    expect(pulses[1]).toEqual({ ...drive, start: 500.04e-6, duration: 40e-9, envelope: 0 });
    expect(acquisitions).toMatchObject([{ line: 'readout', start: 500.08e-6, phase: 0, mode: 'average' }]);
    expect(duration).toBe(502.08e-6);
    expect(job.envelopes.map(({ shape, i }) => [shape, i?.length])).toEqual([
      ['gaussian', 40],
      ['square', undefined],
    ]);
  });

  test('has virtual Z rotations folded into later pulses, anew at each point', () => {
    const phases = pointsOf(x90('q0'), rz('q0', 'n / 2'), x90('q0')).map(({ pulses }) => pulses.map((p) => p.phase));
    expect(phases).toEqual([-0.5, -1, -1.5].map((phase) => [0, phase]));
  });

  test('has the carrier that integrating the clock gives, whatever is done to the clock', () => {
    const step = fc.record({
      kind: fc.constantFrom('frequency', 'shift', 'reset'),
      amount: fc.integer({ min: -1000, max: 1000 }),
      wait: fc.integer({ min: 1, max: 300_000 }),
    });
    const property = fc.property(fc.array(step, { maxLength: 8 }), (steps) => {
      let [frequency, turns] = [5.083e9, 0];
      const body = steps.flatMap(({ kind, amount, wait }) => {
        if (kind === 'frequency') frequency = 5e9 + amount * 12_345;
        turns = (kind === 'reset' ? 0 : turns + (kind === 'shift' ? amount / 777 : 0)) + (frequency * wait) / 1e9;
        const shift = shiftPhase(DRIVE.clock, (2 * Math.PI * amount) / 777);
        const change = { frequency: setFrequency(DRIVE.clock, frequency), shift, reset: resetPhase(DRIVE.clock) };
        return [change[kind], idle(wait / 1e9)];
      });
      const [pulse] = pointsOf(...body, squarePulse({ ...DRIVE, duration: 1e-8, amplitude: 1 }))[0].pulses;
      expect(pulse.frequency).toBe(frequency);
      expect(wrapAngle(2 * Math.PI * (frequency * pulse.start - turns) + pulse.phase)).toBeCloseTo(0, 5);
    });
    fc.assert(property, { seed: 1 });
  });

  test.each([
    ['feedback', activeReset('q0')],
    ['trace', measure('q0', { protocol: 'trace' })],
    ['count', measure('q0', { protocol: 'trigger-count' })],
    ['offsets', voltageOffset(DRIVE, 0.1)],
    ['markers', marker('q0:switch', 1e-7)],
  ])('never holds %s, which is named instead', async (capability, operation) => {
    const schedule = swept(1, operation, measure('q1'));
    await expect(scripted().play(schedule)).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining(`"${capability}"`),
    });
    const able = scripted({ hello: { capabilities: { [capability]: true } } });
    expect((await able.play(schedule)).data.q1.i).toHaveLength(3);
    requestSchema.parse(able.requests()[1]);
  });
});

describe('readings', () => {
  test('go to their channels in time order', async () => {
    const { data, jobs, instrumentSeconds } = await scripted().play(
      swept(1000, measure('q0'), measure('q1'), measure('q0')),
    );
    expect([...data.q0.i, ...data.q0.q]).toEqual([0, 0, 1, 1, 2, 2, 0, 2, 0, 2, 0, 2]);
    expect([...data.q1.q]).toEqual([1, 1, 1]);
    expect([jobs, instrumentSeconds]).toEqual([1, expect.closeTo(0.25 + 0.018)]);
  });

  test('of single shots come shot by shot, across jobs that maxPoints split', async () => {
    const { play, requests } = scripted({ hello: { maxPoints: 2 } });
    const { data, jobs } = await play(swept(2, measure('q0', { binMode: 'append' })));
    expect([jobs, [...data.q0.i]]).toEqual([2, [0, 1, 0, 0.01, 1.01, 0.01]]);
    expect(requests()[1].seed).not.toBe(requests()[2].seed);
  });

  test('are thresholded on the host', async () => {
    const { data } = await scripted().play(swept(4, measure('q0', { protocol: 'thresholded' })));
    expect([...data.q0.i]).toEqual([0, 1, 1]);
  });
});

describe('capabilities', () => {
  test('with sweeps, a number that varies becomes a list', async () => {
    const { play, requests } = scripted({ hello: { capabilities: { sweeps: true } } });
    const { data } = await play(swept(1, squarePulse({ ...DRIVE, duration: 1e-7, amplitude: 'n / 4' }), measure('q0')));
    const job = requestSchema.parse(requests()[1]);
    expect(job).toMatchObject({ sweeps: [{ count: 3, pulses: [{ amplitude: [0.25, 0.5, 0.75], start: 0 }, {}] }] });
    expect([...data.q0.i]).toEqual([0, 1, 2]);
  });

  test('points with different pulses start a new sweep', () => {
    expect(toSweeps(pointsOf(loop('min(n, 2)', x('q0')))).map(({ count }) => count)).toEqual([1, 2]);
  });

  test('with feedback, a pulse names the acquisition that decides it', async () => {
    const { play, requests } = scripted({ hello: { capabilities: { feedback: true } } });
    const { data } = await play(swept(1, activeReset('q0'), measure('q0')));
    const [{ pulses, acquisitions }] = requests()[1].points;
    expect(acquisitions[0]).toMatchObject({ feedback: 'q0', rotation: 0, threshold: 1, mode: 'average' });
    expect(pulses.map(({ condition }) => condition)).toEqual([undefined, 'q0', undefined]);
    expect([...data.q0.q]).toEqual([1, 1, 1]);
  });

  test('the wiring in a hello is passed on', async () => {
    const wiring = { couplings: [['q0', 'q1']], feedlines: [['q0', 'q1']] };
    expect((await scripted({ hello: wiring }).backend.describe()).layout).toEqual(wiring);
  });
});
