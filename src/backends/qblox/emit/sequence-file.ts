import type { SampleTable, Sequence } from './output.js';

function tableJson(table: SampleTable): string {
  const entries = Object.entries(table).map(([name, { data, index }]) => {
    // Python would read a bare 1 as an int, which the driver refuses as a sample.
    const samples = data.map((sample) => (Number.isInteger(sample) ? sample.toFixed(1) : sample));
    return `${JSON.stringify(name)}:{"data":[${samples}],"index":${index}}`;
  });
  return `{${entries}}`;
}

/** A file that the driver's `sequence` parameter loads. */
export function sequenceJson({ program, waveforms, weights, acquisitions }: Sequence): string {
  const tables = `"waveforms":${tableJson(waveforms)},"weights":${tableJson(weights)}`;
  return `{"program":${JSON.stringify(program)},${tables},"acquisitions":${JSON.stringify(acquisitions)}}\n`;
}
