import { isRecord } from '../../../calibration/files/json-values.js';
import { InputError } from '../../../common/errors.js';
import { readJson } from '../../../common/json-file.js';
import { problemsIn, validate } from '../../../common/validate.js';
import { channelPath, type Hardware } from './hardware.js';
import { readInstruments } from './instruments.js';
import { type ClocksByWire, convertOldStyle } from './old-style.js';
import { optionsByChannel, readOptions, splitPortClock } from './options.js';
import type { Remarks } from './remarks.js';
import { connectionsOf } from './route.js';
import { type HardwareFile, hardwareFileSchema } from './schema.js';
import { readPorts } from './wiring.js';

/** Quantify writes null for whatever is unset. */
function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (!isRecord(value)) return value;
  const entries = Object.entries(value).filter(([, field]) => field !== null);
  return Object.fromEntries(entries.map(([key, field]) => [key, withoutNulls(field)]));
}

function inNewStyle(data: unknown, source: string, remarks: Remarks): { file: HardwareFile; clocks: ClocksByWire } {
  if (isRecord(data)) {
    if (isRecord(data.connectivity) && 'backend' in data.connectivity)
      return inNewStyle(data.connectivity, source, remarks);
    if ('hardware_description' in data || 'connectivity' in data)
      return { file: validate(hardwareFileSchema, data, source), clocks: new Map() };
    if (Object.values(data).some((value) => isRecord(value) && 'instrument_type' in value))
      return convertOldStyle(data, remarks);
  }
  throw new InputError(
    `${source}: not a Quantify hardware file: it has neither "hardware_description" nor an entry with an "instrument_type"`,
  );
}

/** These stop only the schedules that use them, as in Quantify. */
function wiringFaults(hardware: Pick<Hardware, 'ports' | 'options'>): string[] {
  return Object.keys(hardware.options).flatMap((portClock) => {
    const connections = connectionsOf(hardware, ...(splitPortClock(portClock) as [string, string]));
    const outputs = connections.map(({ channel }) => channel).filter(({ direction }) => direction === 'output');
    return outputs.length > 1 ? [`${portClock} is repeated: it is on ${outputs.map(channelPath).join(', ')}`] : [];
  });
}

/** Checks the content of a Quantify hardware file of either style. `source` names it in messages. */
export function parseHardware(data: unknown, source: string): Hardware {
  const remarks: Remarks = { problems: [], warnings: [], unsupported: [] };
  const { file, clocks } = inNewStyle(withoutNulls(data), source, remarks);
  const instruments = readInstruments(file, remarks);
  // What is left of a faulty cluster would only add problems that follow from the first.
  const isWhole = instruments.clusters.length > 0;
  const ports = isWhole ? readPorts(file, instruments, clocks, remarks) : {};
  if (!isWhole && remarks.problems.length === 0)
    remarks.problems.push('it describes no instrument of the type "Cluster"');
  const options = readOptions(file.hardware_options ?? {}, remarks);
  const faults = wiringFaults({ ports, options });
  if (remarks.problems.length) throw problemsIn(source, [...remarks.problems, ...faults]);
  const unwired = Object.keys(options).filter(
    (portClock) => !Object.hasOwn(ports, splitPortClock(portClock)?.[0] ?? ''),
  );
  return {
    source,
    clusters: instruments.clusters,
    oscillators: instruments.oscillators,
    ports,
    options,
    channelOptions: optionsByChannel({ ports, options }),
    unsupported: remarks.unsupported,
    warnings: [
      ...remarks.warnings,
      ...faults,
      ...unwired.map((portClock) => `${portClock} has options, but its port is not wired`),
    ],
  };
}

export function readHardware(path: string): Hardware {
  return parseHardware(readJson(path), path);
}
