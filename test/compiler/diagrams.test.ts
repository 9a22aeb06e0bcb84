import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import {
  circuitDiagram,
  compile,
  modulatedWaveforms,
  Pipeline,
  pipelineDiagram,
  pulseDiagram,
  spectrumDiagram,
  spectrumOf,
  waveformDiagram,
} from '../../src/api/compiler.js';
import { measure, reset, x, x90, y } from '../../src/operations/gates.js';
import { acquire, idle, marker } from '../../src/operations/pulses.js';
import { after, conditional, loop, type Schedule } from '../../src/schedule/schedule.js';
import { expectSound, textsOf } from '../plots/svg.js';
import { LIBRARY_CASES, librarySet } from '../support/library-cases.js';
import { compiled, scheduleOf, schedules, square } from './helpers.js';

const set = librarySet();
const diagramsOf = (schedule: Schedule) => {
  const program = compile(schedule, set);
  return [circuitDiagram(schedule, set), pulseDiagram(program), waveformDiagram(program)];
};

test('draws every library schedule, an empty one and random ones', () => {
  const all = [...LIBRARY_CASES.map(({ schedule }) => schedule), scheduleOf([]), scheduleOf([idle(1e-6)])];
  for (const schedule of [...all, ...fc.sample(schedules(), { seed: 2, numRuns: 30 })])
    diagramsOf(schedule).forEach(expectSound);
});

test('users’ text stays text', () => {
  const name = '"><script>a&b\u0000</script>';
  const line = { port: name, clock: name };
  const tested = acquire({ ...line, duration: 1e-7, protocol: 'thresholded', feedback: name });
  const body = [tested, conditional(name, square(40, 0.1, line)), marker(name, 1e-8)];
  for (const svg of [
    ...diagramsOf({ name, shots: 1, clocks: { [name]: 5e9 }, sections: [{ name, body }, { body: [] }] }),
    spectrumDiagram(spectrumOf({ i: [0, 0], q: [0, 0] }), name),
    pipelineDiagram(Pipeline.of({ name, summary: name, run: () => 0 })),
  ]) {
    expectSound(svg);
    expect(svg).toContain('&#60;script&#62;a&#38;b');
  }
});

test('a circuit names its gates, loops and delays in order', () => {
  const schedule = scheduleOf([reset('q0'), x90('q0'), loop(8, after(2e-6, y('q0'))), measure('q0')]);
  expect(textsOf(circuitDiagram(schedule, set))).toEqual(['test', 'q0', '× 8', '|0⟩', 'X90', '+2 µs', 'Y']);
});

test('a pulse stays visible after a long wait, whose true length is given', () => {
  const svg = pulseDiagram(compiled([idle(500e-6), x('q0')]));
  const xs = [...svg.matchAll(/[" ]([\d.]+),[\d.]+/g)].map(([, value]) => Number(value));
  expect(Math.max(...xs) - Math.min(...xs)).toBeGreaterThan(100);
  expect(textsOf(svg)).toEqual(expect.arrayContaining(['500 µs', '500.04', 'q0:mw', '5.05 GHz']));
});

test('a very long sequence is drawn in part, and says so', () => {
  expect(pulseDiagram(compiled([loop(500, loop(500, loop(500, x('q0'))))]))).toContain('the first 400 operations');
  expect(circuitDiagram(scheduleOf(Array(5000).fill(x('q0'))), set)).toContain('the first 400 of 5000');
});

test('a spectrum names its peak', () => {
  const [waveform] = modulatedWaveforms(compiled([square(4096, 0.25)]), { localOscillators: { 'q0:mw': 5.175e9 } });
  expect(spectrumDiagram(spectrumOf(waveform))).toContain('Peak of 0.25 at -125 MHz');
});
