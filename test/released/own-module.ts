// The module of the saved lab `own-module`. The tests run the copy inside that lab.
import {
  accept,
  defineExperiment,
  driveClock,
  drivePort,
  fitting,
  gate,
  type Linker,
  measure,
  over,
  refuse,
  rescan,
  reset,
  squarePulse,
  type VariableDeclaration,
  z,
} from 'qubit-tuneup';

export const variables: VariableDeclaration[] = [
  { name: 'square_amplitudes', range: [-1, 1], default: 'x180_pulse_amplitudes / 20' },
  { name: 'square_durations', unit: 's', range: [4e-9, 1e-4], description: 'Length of the square π pulse' },
];

const line = { port: drivePort('{target}'), clock: driveClock('{target}') };

export const linkers: Linker[] = [
  {
    name: 'square_x',
    gate: 'square_x',
    qubits: 1,
    body: [squarePulse({ ...line, duration: 'square_durations', amplitude: 'square_amplitudes' })],
  },
];

const squareRabi = defineExperiment({
  name: 'square-rabi',
  summary: 'The length of a square π pulse, from two scans that must agree',
  // Nothing plays t2_echo: only this list ties the result to it.
  reads: ['xy_pulse_frequencies', 'readout_frequencies', 'square_amplitudes', 't2_echo'],
  writes: ['square_durations'],
  options: z.object({ stepNanoseconds: z.int().min(4).default(32), shots: z.int().min(1).default(100) }),

  schedule: (qubit, _values, { stepNanoseconds, shots }, { earlier }) => ({
    name: `square-rabi-${earlier.length}`,
    shots,
    sections: [
      {
        name: 'lengths',
        sweep: over({ square_durations: Array.from({ length: 40 }, (_, k) => ((k + 1) * stepNanoseconds) / 1e9) }),
        body: [reset(qubit), gate('square_x', [qubit]), measure(qubit)],
      },
    ],
  }),

  analyse(readings, values, _options, { earlier }) {
    const { name, shots, sections } = readings.schedule;
    const fit = fitting.fitRabi(readings.trace('square_durations', { section: sections[0].name }));
    const plots = [{ ...fit.plot, title: name, x: { label: 'Pulse length', unit: 's' } }];
    if (fit.status !== 'accepted') return refuse(fit.reason, { plots });
    if (earlier.length === 0)
      return rescan('a second scan must agree', { stepNanoseconds: 24, shots: 2 * shots }, { plots });

    const [{ readings: first, options }] = earlier;
    const before = fitting.fitRabi(first.trace('square_durations'));
    const length = fit.values.piAmplitude;
    if (before.status !== 'accepted' || Math.abs(before.values.piAmplitude.value / length.value - 1) > 0.1) {
      return refuse('the two scans disagree', { plots });
    }
    const metrics = {
      firstStepNanoseconds: options.stepNanoseconds,
      firstShots: first.schedule.shots,
      lastShots: shots,
      // How deep the schedule can be read: its body is the reset, the gate and the measurement.
      operations: sections[0].body.length,
      shareOfEcho: length.value / values.number('t2_echo'),
    };
    return accept({ square_durations: length }, { plots, metrics });
  },
});

export const experiments = [squareRabi];
