// The second model as a process backend: `tsx serve.ts CONDITIONS SEED`. With `--values`, it prints the design values.
import { createInterface } from 'node:readline';
import { designValues } from './chip.js';
import { drawChip } from './conditions.js';
import { SecondModel } from './model.js';

const [mixture = 'ordinary', seed = '1'] = process.argv.slice(2).filter((word) => word !== '--values');
const model = new SecondModel(drawChip(mixture, Number(seed)));
const answer = (message: object): void => console.log(JSON.stringify(message));

if (process.argv.includes('--values')) {
  answer(Object.fromEntries(Object.values(designValues(model.chip)).map((values, k) => [`qudits_${k}`, values])));
} else {
  for await (const line of createInterface({ input: process.stdin })) {
    const message = JSON.parse(line);
    if (message.type === 'hello') answer(model.hello);
    else if (message.type === 'job') answer({ type: 'result', id: message.id, data: model.play(message) });
  }
}
