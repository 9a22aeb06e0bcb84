import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { execa } from 'execa';
import { interpret } from '../../src/backends/qblox/interpreter/interpret.js';
import { parseQ1asm } from '../../src/backends/qblox/interpreter/parse.js';
import { flagsOf, type SequencerSetup } from '../../src/backends/qblox/interpreter/playback.js';
import { render } from '../../src/backends/qblox/interpreter/render.js';
import { range } from '../../src/common/numbers.js';
import { packagePath } from '../../src/common/paths.js';
import { Random } from '../../src/common/random.js';
import { INSTALL_TIMEOUT_MS, qbloxPython } from '../support/qblox-python.js';
import { scratchFolder } from '../support/shared.js';

const UNDERFLOW = 'SEQUENCE_PROCESSOR_RT_EXEC_COMMAND_UNDERFLOW';
const folder = scratchFolder();
const table = (...lists: number[][]) => Object.fromEntries(lists.map((data, index) => [`w${index}`, { index, data }]));

/** Statements are separated by semicolons. */
function setup(body: string, settings = {}): SequencerSetup {
  return {
    canAcquire: true,
    settings: { sync_en: true, mod_en_awg: true, nco_freq: 37e6, integration_length_acq: 100, ...settings },
    sequence: {
      program: `wait_sync 4;${body};stop`.replaceAll(';', '\n'),
      waveforms: table(
        range(40).map((t) => Math.sin(t / 13)),
        range(23).map((t) => t / 30 - 0.4),
      ),
      weights: table(Array(12).fill(0.5), Array(60).fill(-1)),
      acquisitions: { a: { index: 0, num_bins: 40 }, b: { index: 1, num_bins: 3 } },
    },
  };
}

function randomProgram(seed: number): string {
  const random = new Random('q1asm', seed);
  const level = () => random.below(20000) - 10000;
  const wait = () => 4 + random.below(seed % 2 ? 20 : 120);
  const choices = [
    () => `play ${random.below(2)},${random.below(2)},${wait()}`,
    () => `play ${random.below(2)},0,${wait()}`,
    () => `upd_param ${wait()}`,
    () => `wait ${wait()}`,
    () => `set_awg_gain ${level()},${level()}`,
    () => `set_awg_offs ${level()},${level()}`,
    () => `add R1,${random.below(900)},R1;nop;set_awg_gain R1,R1`,
    () => `asl R0,9,R3;nop;xor R3,85,R3;nop;asr R3,1,R3;nop;set_awg_offs R3,R3`,
    () => `set_freq ${random.below(4e9) - 2e9}`,
    () => `set_ph ${random.below(1e9)}`,
    () => `set_ph_delta ${random.below(1e9)}`,
    () => 'reset_ph',
    () => `acquire 0,R0,${wait()}`,
    () => `acquire_weighed 1,2,0,${random.below(2)},${wait()}`,
    () => `jlt R0,3,@over;wait ${wait()}`,
  ];
  const body = range(10).map(() => choices[random.below(choices.length)]());
  return `set_awg_gain 9000,9000;upd_param 60;move ${2 + random.below(8)},R0;move 0,R1;again: nop;${body.join(';')};over: upd_param ${wait()};loop R0,@again`;
}

const spin = (turn: number) => `move 300,R0;upd_param 40;again: wait ${turn};loop R0,@again`;
const burst = (count: number) =>
  `upd_param 400;${range(count)
    .map((bin) => `acquire 0,${bin},8`)
    .join(';')}`;
const SENDER = { thresholded_acq_trigger_en: true, thresholded_acq_trigger_address: 3 };
const feedback = (operator: number, delay = 500) => [
  setup('upd_param 20;acquire 0,0,900', SENDER),
  setup(
    `set_latch_en 1,4;latch_rst 4;wait ${delay - 8};set_cond 1,4,${operator},12;set_ph_delta 250000000;play 0,1,40;set_cond 0,0,0,4;play 1,0,60`,
    { trigger3_count_threshold: 1 },
  ),
];

const CASES: { name: string; setups: SequencerSetup[]; outcome?: number; flag?: string }[] = [
  ...range(30).map((seed) => ({ name: `random program ${seed}`, setups: [setup(randomProgram(seed))] })),
  {
    name: 'mixer corrections',
    setups: [setup('play 0,1,60', { mixer_corr_gain_ratio: 0.9, mixer_corr_phase_offset_degree: -12 })],
  },
  {
    name: 'static gain and offset',
    setups: [setup('play 0,1,60', { mod_en_awg: false, gain_awg_path0: 0.5, offset_awg_path1: 0.1 })],
  },
  { name: 'the fastest loop', setups: [setup(spin(28))] },
  { name: 'a loop 1 ns faster', setups: [setup(spin(27))], flag: UNDERFLOW },
  { name: 'a queue that a long wait cannot overfill', setups: [setup(`wait 60000;${spin(4)}`)], flag: UNDERFLOW },
  { name: 'a missing waveform', setups: [setup('play 0,7,20')], flag: 'AWG_WAVE_PLAYBACK_INDEX_INVALID_PATH_1' },
  {
    name: 'a missing weight',
    setups: [setup('acquire_weighed 0,0,5,0,20')],
    flag: 'ACQ_WEIGHT_PLAYBACK_INDEX_INVALID_PATH_0',
  },
  { name: 'a missing acquisition', setups: [setup('acquire 2,0,20')], flag: 'ACQ_INDEX_INVALID' },
  { name: 'a bin past the last', setups: [setup('acquire 1,3,20')], flag: 'ACQ_BIN_INDEX_INVALID' },
  { name: 'a full bin queue', setups: [setup(burst(9))] },
  { name: 'an overfull bin queue', setups: [setup(burst(10))], flag: 'ACQ_BINNING_FIFO_ERROR' },
  { name: 'a register hazard', setups: [setup('wait 40;move 8,R0;wait R0')], flag: 'REGISTER_HAZARD' },
  {
    name: 'an illegal instruction',
    setups: [setup('wait 40;illegal')],
    flag: 'SEQUENCE_PROCESSOR_Q1_ILLEGAL_INSTRUCTION',
  },
  { name: 'a trigger count', setups: [setup('acquire_ttl 0,0,1,200;acquire_ttl 0,0,0,4')] },
  ...[0, 1].flatMap((outcome) =>
    range(6).map((op) => ({ name: `operator ${op} on ${outcome}`, setups: feedback(op), outcome })),
  ),
];

describe('beside q1simulator', () => {
  let results: { flags: string[]; i: number[]; q: number[]; windows: number[][]; bins: number[][] }[][];
  beforeAll(async () => {
    writeFileSync(
      join(folder, 'cases.json'),
      JSON.stringify(CASES.map(({ setups, outcome = 0 }) => ({ setups, outcome }))),
    );
    const script = packagePath('test', 'qblox', 'support', 'run_q1simulator.py');
    await execa(await qbloxPython(), [script, 'cases.json', 'results.json'], { cwd: folder });
    results = JSON.parse(readFileSync(join(folder, 'results.json'), 'utf8'));
  }, INSTALL_TIMEOUT_MS);

  test.each(CASES.map((entry, index) => ({ ...entry, index })))('$name', ({ setups, outcome, flag, index }) => {
    const { playbacks } = interpret(setups, { outcome: () => outcome === 1 });
    if (flag) expect(flagsOf(playbacks[0])).toEqual([flag]);
    playbacks.forEach((playback, place) => {
      const theirs = results[index][place];
      const flags = flagsOf(playback).map((name) => (name === 'REGISTER_HAZARD' ? 'UNKNOWN' : name));
      expect(flags.sort()).toEqual(theirs.flags.sort());
      expect(playback.windows.map(({ start, duration }) => [start, duration])).toEqual(theirs.windows);
      expect(playback.windows.map(({ acquisition, bin }) => [acquisition, bin]).sort()).toEqual(theirs.bins.sort());
      const ours = render(playback, setups[place].settings);
      expect(ours.i.length).toBe(theirs.i.length);
      const worst = theirs.i.reduce(
        (most, i, t) => Math.max(most, Math.hypot(i - ours.i[t], theirs.q[t] - ours.q[t])),
        0,
      );
      expect(worst).toBeLessThan(2e-4);
    });
  });

  test('the random programs include some that underflow and some that run clean', () => {
    const flags = results.slice(0, 30).map(([result]) => result.flags);
    expect(flags.filter((list) => list.includes(UNDERFLOW)).length).toBeGreaterThan(3);
    expect(flags.filter((list) => list.length === 0).length).toBeGreaterThan(8);
  });
});

describe('beside the vendor’s assembler', () => {
  const LINES =
    `move 1,R63;move 1,R64;move -1,R0;move 4294967295,R0;wait 3;wait 4;wait 65535;wait 65536;wait R1;upd_param R1
    ;set_awg_gain -32768,32767;set_awg_gain 32768,0;set_awg_gain R0,0;set_awg_offs R0,R1;set_ph 1000000000;set_ph 1000000001
    ;set_ph_delta 1000000001;set_mrk 15;set_mrk 16;play 1023,0,4;play 1024,0,4;play R0,0,4;acquire 31,0,4;acquire 32,0,4
    ;acquire 0,R1,4;acquire_weighed 0,R0,0,0,4;acquire_weighed 0,R0,R1,R2,4;jmp @nowhere;cmp R0,1;add 1,R0,R0;set_freq -2000000000
    ;set_cond 1,32767,5,4;set_cond 1,32768,0,4;set_latch_en 2,4;latch_rst R0;jlt R0,R1,0;play 0,0`
      .split(';')
      .map((line) => line.trim());

  test(
    'the same lines are refused',
    async () => {
      const script = `
import json, sys
from qblox_instruments import Cluster, ClusterType
sequencer = Cluster("c", dummy_cfg={1: ClusterType.CLUSTER_QRM}).module1.sequencer0
def accepts(line):
    try:
        sequencer.sequence({"program": line + "\\nstop\\n", "waveforms": {}, "weights": {}, "acquisitions": {}})
    except RuntimeError:
        return False
    return True
json.dump([line for line in sys.argv[1:] if accepts(line)], open("accepted.json", "w"))`;
      await execa(await qbloxPython(), ['-c', script, ...LINES], { cwd: folder });
      const parses = (line: string) => {
        try {
          return parseQ1asm(line).length === 1;
        } catch {
          return false;
        }
      };
      expect(LINES.filter(parses)).toEqual(JSON.parse(readFileSync(join(folder, 'accepted.json'), 'utf8')));
    },
    INSTALL_TIMEOUT_MS,
  );
});

describe('what q1simulator does not model', () => {
  const firstPlay = (delay: number) =>
    interpret(feedback(0, delay), { outcome: () => true }).playbacks[1].updates.filter(({ because }) => because);

  test('a condition sees a trigger 364 ns after its acquisition, and no sooner', () => {
    expect(firstPlay(120 + 364)).toMatchObject([{ time: 484, because: [{ time: 120, address: 3, sender: 0 }] }]);
    expect(firstPlay(120 + 363)).toEqual([]);
  });

  test('triggers less than 252 ns apart conflict', () => {
    const apart = (gap: number) =>
      interpret(
        [20, 20 + gap].map((wait) => setup(`wait ${wait};acquire 0,0,4`, SENDER)),
        { outcome: () => true },
      ).conflict;
    expect(apart(252)).toBeUndefined();
    expect(apart(251)).toMatchObject({ sender: 1 });
  });

  test('sequencers leave each wait_sync together', () => {
    const { playbacks } = interpret([100, 700].map((wait) => setup(`wait ${wait};wait_sync 8;acquire 0,0,4`)));
    expect(playbacks.map(({ windows }) => windows[0].start)).toEqual([908, 908]);
  });

  test.each([
    ['move 65536,R0;wait 40;wait R0', 'OPERAND_OUT_OF_RANGE'],
    ['move 70000,R0;wait 40;set_awg_gain R0,R0', 'OPERAND_OUT_OF_RANGE'],
    ['set_freq 2000000001', 'OPERAND_OUT_OF_RANGE'],
    ['again: wait 100;jmp @again', 'FORCED_STOP'],
  ])('%s is flagged', (body, flag) => {
    expect(flagsOf(interpret([setup(body)], { mostInstructions: 1000 }).playbacks[0])).toEqual([flag]);
  });
});

describe('the shot loop', () => {
  const run = (body: string) =>
    interpret([setup(`move 30,R0;move 0,R1;wait 200;shot: nop;${body};loop R0,@shot`)], { shots: 30 }).playbacks[0];

  test('is cut short once later shots must repeat, with bins that advance', () => {
    const { shotEnds, windows } = run('acquire 0,R1,400;add R1,1,R1');
    expect(shotEnds).toEqual([600, 1000, 1400]);
    expect(windows.map(({ bin }) => bin)).toEqual([0, 1, 2]);
  });

  test.each([
    ['a gain that creeps', 'set_awg_gain R1,R1;play 0,0,400;add R1,1,R1'],
    ['a branch on the count', 'jge R0,5,@skip;play 0,0,4;skip: wait 400'],
    ['bins that do not advance evenly', 'and R0,15,R2;nop;acquire 0,R2,400'],
  ])('runs to its end with %s', (_, body) => {
    expect(run(body).shotEnds).toHaveLength(30);
  });

  test('is not cut before a slow underflow or a slow overrun of the bins', () => {
    expect(flagsOf(run('wait 12'))).toEqual([UNDERFLOW]);
    expect(flagsOf(run('acquire 0,0,100'))).toEqual(['ACQ_BINNING_FIFO_ERROR']);
  });
});
