import { readdirSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { execa } from 'execa';
import { layoutOfWiring, sharedResources } from '../../src/backends/qblox/hardware/chip-wiring.js';
import { parseHardware, readHardware } from '../../src/backends/qblox/hardware/read-hardware.js';
import { routeOf } from '../../src/backends/qblox/hardware/route.js';
import { InputError } from '../../src/common/errors.js';
import { range } from '../../src/common/numbers.js';
import { packagePath } from '../../src/common/paths.js';
import { INSTALL_TIMEOUT_MS, qbloxPython } from '../support/qblox-python.js';
import { describeWithShared, sharedPath } from '../support/shared.js';

const MODULES = { 1: { instrument_type: 'QCM_RF' }, 2: { instrument_type: 'QRM_RF' }, 3: { instrument_type: 'QCM' } };
const GRAPH = [
  ['c.module1.complex_output_0', 'q0:mw'],
  ['c.module1.complex_output_1', ['q1:mw', 'q2:mw']],
  ['c.module2.complex_output_0', ['q0:res', 'q1:res', 'q2:res']],
  ['c.module3.real_output_2', 'q0_q1:fl'],
];

function file({ options = {}, graph = GRAPH as unknown, cluster = {}, root = {}, others = {} } = {}) {
  return {
    hardware_description: {
      c: { instrument_type: 'Cluster', ref: 'internal', modules: MODULES, ...cluster },
      ...others,
    },
    hardware_options: options,
    connectivity: { graph },
    ...root,
  };
}
const read = (parts?: Parameters<typeof file>[0]) => parseHardware(file(parts), 'hw.json');

describe('the new style', () => {
  test('gives the layout, and what qubits compete for', () => {
    const hardware = read();
    const layout = layoutOfWiring(hardware);
    expect(layout).toEqual({ qubits: ['q0', 'q1', 'q2'], couplings: [['q0', 'q1']], feedlines: [['q0', 'q1', 'q2']] });
    expect(sharedResources(hardware, layout.qubits)).toMatchObject([
      { qubits: ['q1', 'q2'], capacity: 1 },
      { qubits: layout.qubits, band: { variable: 'readout_frequencies' } },
    ]);
  });

  test('a qubit on a QRC is left out of the layout', () => {
    const graph = [...GRAPH, ['c.module4.complex_output_0', 'q3:mw'], ['c.module2.complex_output_0', 'q3:res']];
    const cluster = { modules: { ...MODULES, 4: { instrument_type: 'QRC' } } };
    expect(layoutOfWiring(read({ graph, cluster })).qubits).toEqual(['q0', 'q1', 'q2']);
  });

  test('a seventh qubit on a feedline has to wait for a sequencer', () => {
    const qubits = range(7).map((index) => `q${index}`);
    const graph = [
      ['c.module1.complex_output_0', qubits.map((qubit) => `${qubit}:mw`)],
      ['c.module2.complex_output_0', qubits.map((qubit) => `${qubit}:res`)],
    ];
    expect(sharedResources(read({ graph }), qubits)).toContainEqual({
      name: 'the sequencers of c.module2',
      qubits,
      capacity: 6,
    });
  });

  test.each(['links', 'edges'])('reads a graph of nodes and %s, either way round', (key) => {
    const graph = { nodes: [], [key]: [{ source: 'q0:mw', target: 'c.module1.complex_output_1' }] };
    expect(routeOf(read({ graph }), 'q0:mw', 'q0.01').output?.name).toBe('complex_output_1');
  });

  test('implies a readout module’s input only before version 0.2', () => {
    expect(routeOf(read(), 'q0:res', 'q0.ro').inputs.map(({ name }) => name)).toEqual(['complex_input_0']);
    expect(routeOf(read({ root: { version: '0.2' } }), 'q0:res', 'q0.ro').inputs).toEqual([]);
  });

  test('a port-clock takes its channel’s attenuation and oscillator when it names none', () => {
    const options = {
      output_att: { 'q0:res-q0.ro': 30 },
      modulation_frequencies: { 'q0:res-q0.ro': { lo_freq: '7e9', interm_freq: Number.NaN } },
    };
    expect(routeOf(read({ options }), 'q2:res', 'q2.ro').options).toMatchObject({
      outputAttenuation: 30,
      loFrequency: 7e9,
    });
    expect(routeOf(read({ options }), 'q2:mw', 'q2.01').options.outputAttenuation).toBeUndefined();
  });

  test('automatic mixer calibration overrules the numbers given', () => {
    const mixer = {
      dc_offset_i: 0.01,
      amp_ratio: 0.9,
      auto_lo_cal: 'on_lo_freq_change',
      auto_sideband_cal: 'on_interm_freq_change',
    };
    const { options } = routeOf(read({ options: { mixer_corrections: { 'q0:mw-q0.01': mixer } } }), 'q0:mw', 'q0.01');
    expect(options.mixer).toMatchObject({ dcOffsetI: undefined, amplitudeRatio: 1, autoLo: 'on_lo_freq_change' });
  });

  const filter = { filter_func: 'scipy.signal.lfilter', input_var_name: 'x', kwargs: { b: [1], a: [1] } };
  test.each([
    ['crosstalk', { options: { crosstalk: { 'q2:mw-q2.01': { 'q0:mw-q0.01': 0.1 } } } }],
    ['qasm_hook_func', { options: { sequencer_options: { 'q0:mw-q0.01': { qasm_hook_func: 'lab.hook' } } } }],
    ['lfilter', { options: { distortion_corrections: { 'q0:mw-q0.01': { ...filter, filter_func: 'lab.filter' } } } }],
    ['sampling_rate', { options: { distortion_corrections: { 'q0:mw-q0.01': { ...filter, sampling_rate: 2e9 } } } }],
    ['off the grid', { options: { latency_corrections: { 'q0:mw-q0.01': 1.5e-9 } } }],
    ['auto_rf_switch', { root: { compiler_options: { auto_rf_switch: true } } }],
    ['a QRC', { cluster: { modules: { ...MODULES, 1: { instrument_type: 'QRC' } } } }],
    ['more than one output', { graph: [...GRAPH, ['c.module1.complex_output_1', 'q0:mw']] }],
    [
      'no local oscillator',
      {
        graph: [GRAPH[3], ['c.module3.complex_output_0', 'm.if'], ['m.rf', 'q0:mw']],
        others: { m: { instrument_type: 'IQMixer' } },
      },
    ],
  ])('%s stops only the schedules that need it', (words, parts) => {
    const hardware = read(parts);
    expect(() => routeOf(hardware, 'q0:mw', 'q0.01')).toThrow(words);
    expect(routeOf(hardware, 'q0_q1:fl', 'cl0.baseband').output?.index).toBe(2);
  });

  test.each([
    [{ options: { output_attenuation: {} } }, 'hardware_options: unknown key "output_attenuation"'],
    [{ options: { mixer_corrections: { 'q0:mw-q0.01': { amp_ratio: 3 } } } }, 'q0:mw-q0.01.amp_ratio'],
    [{ options: { output_att: { 'q0:mw-q0.01': Number.NaN } } }, 'output_att.q0:mw-q0.01'],
    [{ cluster: { ref: undefined } }, 'hardware_description.c.ref'],
    [{ cluster: { modules: { ...MODULES, 21: { instrument_type: 'QCM' } } } }, 'a slot is a number from 1 to 20'],
    [{ graph: [['c.module9.complex_output_0', 'q0:mw']] }, 'c has no module9'],
    [{ graph: [['c.module2.complex_output_1', 'q0:mw']] }, 'unknown QRM_RF channel "complex_output_1"'],
    [{ graph: [['d.module1.complex_output_0', 'q0:mw']] }, 'unknown instrument "d"'],
    [{ graph: [['c.module1.complex_output_0', 'q0']] }, '"q0": expected INSTRUMENT.CONNECTOR or ELEMENT:PORT'],
  ])('a fault is named: %j', (parts, words) => {
    expect(() => read(parts)).toThrow(InputError);
    expect(() => read(parts)).toThrow(words);
  });

  test.each([null, [], 7, {}, { q0: { t1: 1 } }])('%j is no hardware file', (data) => {
    expect(() => parseHardware(data, 'hw.json')).toThrow('hw.json: not a Quantify hardware file');
  });

  test('an address in the file is never kept', () => {
    const hardware = read({ cluster: { ip: '192.0.2.7' } });
    expect(JSON.stringify(hardware)).not.toContain('192.0.2.7');
    expect(hardware.warnings).toEqual([expect.stringContaining('c.ip: ignored')]);
  });
});

describe('the old style', () => {
  const line = (extra = {}) => [{ port: 'q0:res', clock: 'q0.ro', ...extra }];
  const old = (module: object) => ({
    backend: 'quantify_scheduler.backends.qblox_backend.hardware_compile',
    latency_corrections: { 'q0:res-q0.ro': -12e-9 },
    c: { instrument_type: 'Cluster', ref: 'external', c_module4: { instrument_type: 'QRM', ...module } },
    source: { instrument_type: 'LocalOscillator', frequency: 7e9, power: 13 },
  });

  test('joins the options of an output and an input', () => {
    const output = {
      lo_name: 'source',
      dc_mixer_offset_I: 0.02,
      mix_lo: false,
      portclock_configs: line({ mixer_amp_ratio: 0.9 }),
    };
    const input = { input_gain_I: 2, input_gain_Q: 3, portclock_configs: line({ ttl_acq_threshold: 0.4 }) };
    expect(
      routeOf(parseHardware(old({ complex_output_0: output, complex_input_0: input }), 'old'), 'q0:res', 'q0.ro'),
    ).toMatchObject({
      module: { slot: 4, type: 'QRM' },
      output: { mixLo: false },
      inputs: [{ name: 'complex_input_0' }],
      oscillator: { name: 'source', power: 13 },
      options: {
        loFrequency: 7e9,
        latency: -12,
        inputGain: [2, 3],
        ttlThreshold: 0.4,
        mixer: { dcOffsetI: 0.02, amplitudeRatio: 0.9 },
      },
    });
  });

  test('warns of a key that Quantify passes over', () => {
    const { warnings } = parseHardware(old({ complex_output_0: { output_at: 20, portclock_configs: line() } }), 'old');
    expect(warnings).toEqual([
      expect.stringMatching(/c_module4.complex_output_0.output_at: ignored.*did you mean "output_att"/),
    ]);
  });
});

test(
  'a file with every field of Quantify’s own schema is read, and agrees with Quantify on each route',
  async () => {
    const { stdout } = await execa(await qbloxPython(), [
      packagePath('test', 'qblox', 'support', 'dump_quantify_hardware.py'),
    ]);
    const dumps = JSON.parse(stdout);
    expect(dumps).toHaveLength(3);
    for (const { data, routes } of dumps) {
      const hardware = parseHardware(data, 'dump');
      expect(routes.length).toBeGreaterThan(3);
      for (const { port, clock, channel } of routes) {
        const { module, output, inputs } = routeOf(hardware, port, clock);
        expect(`${module.cluster}.module${module.slot}.${(output ?? inputs[0]).name}`).toBe(channel);
      }
    }
  },
  INSTALL_TIMEOUT_MS,
);

describeWithShared('labs’ files', () => {
  const FAULTS = {
    'hw-old-two-clusters.json': /"lo1"[\s\S]*q0:mw-q0.01 is repeated/,
    'hw-old-typo.json': /mixer_amp_ratq15io.*mixer_amp_ratio/,
  };
  const lab = (name: string) => readHardware(sharedPath('qblox', name));

  test('all load, but for the two that are faulty', () => {
    const names = readdirSync(sharedPath('qblox')).filter((name) => name.startsWith('hw-') && !(name in FAULTS));
    expect(names.map((name) => lab(name).warnings)).toEqual(Array(6).fill([]));
    for (const [name, fault] of Object.entries(FAULTS)) expect(() => lab(name)).toThrow(fault);
  });

  test.each([
    ['hw-new-nodelink-10q.json', 13],
    ['hw-old-10q-couplers.json', 11],
  ])('%s has ten qubits on two feedlines', (name, pairs) => {
    const { couplings, feedlines } = layoutOfWiring(lab(name));
    expect([feedlines.map(({ length }) => length), couplings.length]).toEqual([[5, 5], pairs]);
  });

  test.each(['hw-new-nv-center.json', 'hw-old-nv-center.json'])('%s sends each clock to its laser', (name) => {
    const outputs = ['ge1', 'ionization', 'ge0'].map(
      (clock) => routeOf(lab(name), 'qe0:optical_control', `qe0.${clock}`).output?.index,
    );
    expect(outputs).toEqual([0, 1, 2]);
  });

  test('a QTM is refused only when it is used', () => {
    expect(() => routeOf(lab('hw-new-nv-center.json'), 'qe1:switch', 'digital')).toThrow('cluster0.module5, a QTM');
  });
});
