// A lab's own experiment and gate: the length of a square π pulse, and a gate that plays it.
// List this file under "modules" in the lab's tuneup.json, then: tuneup run square-rabi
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
  summary: 'The length of a square π pulse',
  writes: ['square_durations'],
  options: z.object({
    stepNanoseconds: z.int().min(4).default(16),
    shots: z.int().min(1).default(100),
  }),

  // A sweep parameter that is named like a variable stands in for it.
  schedule: (qubit, _values, { stepNanoseconds, shots }) => ({
    name: 'square-rabi',
    shots,
    sections: [
      {
        sweep: over({ square_durations: Array.from({ length: 40 }, (_, k) => ((k + 1) * stepNanoseconds) / 1e9) }),
        body: [reset(qubit), gate('square_x', [qubit]), measure(qubit)],
      },
    ],
  }),

  analyse(readings, _values, { stepNanoseconds }) {
    // The first turning point of an oscillation is found in the same way along any axis.
    const fit = fitting.fitRabi(readings.trace('square_durations'));
    const plots = [{ ...fit.plot, x: { label: 'Pulse length', unit: 's' } }];
    if (fit.status === 'accepted') return accept({ square_durations: fit.values.piAmplitude }, { plots });
    if (fit.remedy === 'widen') return rescan(fit.reason, { stepNanoseconds: 2 * stepNanoseconds }, { plots });
    return refuse(fit.reason, { plots });
  },
});

export const experiments = [squareRabi];
