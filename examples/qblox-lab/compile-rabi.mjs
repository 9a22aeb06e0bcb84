// Prints the Q1ASM of a Rabi sweep on q0, with a lab's present values: node compile-rabi.mjs LAB
import { join } from 'node:path';
import { compileForQblox, linspace, measure, over, readHardware, readValues, reset, x } from 'qubit-tuneup';

const [lab = '.'] = process.argv.slice(2);
const sweep = over({ x180_pulse_amplitudes: linspace(0, 0.8, 41) });
const schedule = { name: 'rabi', shots: 100, sections: [{ sweep, body: [reset('q0'), x('q0'), measure('q0')] }] };

const { jobs } = compileForQblox(schedule, readValues(lab), readHardware(join(lab, 'hardware.json')));
for (const { modules } of jobs) {
  for (const { port, sequence } of modules.flatMap(({ sequencers }) => sequencers)) {
    console.log(`# ${port}\n${sequence.program}`);
  }
}
