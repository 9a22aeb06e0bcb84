// The analogue side of an RF module, from its settings: oscillator, attenuators, switch and cables.
import { InputError } from '../../../common/errors.js';
import type { ModuleState, SequencerState } from '../emit/output.js';
import { type Hardware, isRf, moduleName } from '../hardware/hardware.js';
import { connectionsOf } from '../hardware/route.js';
import { NOMINAL_ATTENUATION } from './virtual-hardware.js';

export interface SignalPath {
  readonly loFrequency: number;
  readonly isModulated: boolean;
  /** The marker that closes the output's switch. */
  readonly switchMask: number;
  /** From the sequencer's full scale to the chip's; 0 when nothing gets out. */
  readonly outputGain: number;
  /** From the chip's signal to the sequencer's. */
  readonly inputGain: number;
}

const gainOf = (attenuation: unknown, nominal: number): number => 10 ** ((nominal - Number(attenuation ?? 0)) / 20);

/** Mixers are taken to be just what their corrections say. */
export function signalPathOf(
  hardware: Hardware,
  module: ModuleState,
  { name, port, clock = '', settings }: SequencerState,
): SignalPath {
  const channels = connectionsOf(hardware, port, clock)
    .map(({ channel }) => channel)
    .filter((channel) => moduleName(channel.module) === moduleName(module));
  const output = channels.find(({ direction }) => direction === 'output');
  if (!isRf(module) || output?.mode !== 'complex' || output.downconverterFrequency !== undefined) {
    throw new InputError(
      `${name}: the virtual chip must be wired straight to the outputs of RF modules, and ${port} is not`,
    );
  }
  const isReadout = module.type === 'QRM_RF';
  const lo = isReadout ? 'out0_in0_lo' : `out${output.index}_lo`;
  const isModulated = settings.mod_en_awg === true;
  const isOn = module.settings[`${lo}_en`] === true && settings[`connect_out${output.index}`] === 'IQ';
  const isHeard = channels.length > 1 && settings.connect_acq === 'in0' && settings.demod_en_acq === isModulated;
  const nominal = NOMINAL_ATTENUATION[isReadout ? 'readout' : 'drive'];
  return {
    loFrequency: Number(module.settings[`${lo}_freq`]),
    isModulated,
    switchMask: isReadout ? 2 : 1 << output.index,
    // The modulator scales by 1/√2, which the nominal attenuation allows for.
    outputGain: isOn ? gainOf(module.settings[`out${output.index}_att`], nominal) * (isModulated ? 1 : Math.SQRT2) : 0,
    inputGain: isHeard ? gainOf(module.settings.in0_att, NOMINAL_ATTENUATION.input) : 0,
  };
}
