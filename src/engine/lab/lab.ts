import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import type { z } from 'zod';
import type { CalibrationSet } from '../../calibration/calibration-set.js';
import type { ChipLayout } from '../../calibration/layout.js';
import { InputError, messageOf } from '../../common/errors.js';
import { readJson, writeJson } from '../../common/json-file.js';
import { validate } from '../../common/validate.js';
import { CONFIG_FILE, isLab, STORE_FILE } from '../../store/lab-files.js';
import { Store } from '../../store/store.js';
import { LAB_FORMAT, type LabConfig, labConfigSchema } from './lab-config.js';

export interface NewLab {
  readonly config: Omit<z.input<typeof labConfigSchema>, 'format' | 'chip' | 'layout'> & {
    readonly chip?: string;
    readonly layout: Pick<ChipLayout, 'qubits'> & Partial<ChipLayout>;
  };
  readonly set: CalibrationSet;
  /** Writes the backend's own files into a staging folder, whose content then moves into the lab. */
  readonly addFiles?: (folder: string) => void | Promise<void>;
}

/** A folder that holds one chip's configuration and store. */
export class Lab {
  private constructor(
    readonly folder: string,
    readonly config: LabConfig,
    readonly store: Store,
  ) {}

  static open(folder: string): Lab {
    return new Lab(resolve(folder), readLabConfig(folder), Store.open(join(folder, STORE_FILE)));
  }

  /** The configuration's layout, with what it leaves out taken from what the backend knows. */
  layout(known: Partial<ChipLayout> = {}): ChipLayout {
    const { layout } = this.config;
    const qubits = layout.qubits.length ? layout.qubits : (known.qubits ?? []);
    const present = new Set(qubits);
    const isPresent = (qubit: string): boolean => present.has(qubit);
    return {
      qubits,
      couplings: layout.couplings ?? known.couplings?.filter((pair) => pair.every(isPresent)) ?? [],
      feedlines: layout.feedlines ?? known.feedlines?.map((line) => line.filter(isPresent)) ?? [],
    };
  }

  close(): void {
    this.store.close();
  }
}

export function readLabConfig(folder: string): LabConfig {
  if (!isLab(folder)) {
    throw new InputError(
      `${resolve(folder)} is not a lab: it has no ${CONFIG_FILE}. Name one with --lab DIR, or make one with "tuneup init".`,
    );
  }
  const path = join(folder, CONFIG_FILE);
  return validate(labConfigSchema, readJson(path), path);
}

/** The random part keeps apart two labs with one folder name that share a cluster. */
function newChipName(folder: string): string {
  const stem = basename(resolve(folder)).replace(/\W+/g, '-').replace(/^-|-$/g, '');
  return `${stem.slice(0, 40) || 'chip'}-${randomBytes(3).toString('hex')}`;
}

/**
 * Fills a staging folder and moves its content into `folder`, the configuration last. A failure leaves nothing, and
 * files that are already there are never replaced.
 */
export async function stageLab(folder: string, fill: (staging: string) => void | Promise<void>): Promise<void> {
  if (isLab(folder)) throw new InputError(`${folder} is already a lab; choose another folder`);
  let created: string | undefined;
  let staging: string;
  try {
    created = mkdirSync(folder, { recursive: true });
    staging = mkdtempSync(join(folder, '.new-'));
  } catch (error) {
    throw new InputError(`${folder}: cannot make a lab here: ${messageOf(error)}`);
  }
  try {
    await fill(staging);
    const names = [...readdirSync(staging).filter((name) => name !== CONFIG_FILE), CONFIG_FILE];
    const taken = names.find((name) => existsSync(join(folder, name)));
    if (taken) throw new InputError(`${join(folder, taken)} already exists; move it, or choose another folder`);
    for (const name of names) renameSync(join(staging, name), join(folder, name));
    created = undefined;
  } finally {
    rmSync(created ?? staging, { recursive: true, force: true });
  }
}

export async function createLab(folder: string, { config, set, addFiles }: NewLab): Promise<void> {
  const whole = { format: LAB_FORMAT, chip: newChipName(folder), ...config };
  const checked = validate(labConfigSchema, whole, "the lab's configuration");
  const store = Store.inMemory(set);
  try {
    await stageLab(folder, async (staging) => {
      store.copyTo(join(staging, STORE_FILE));
      writeJson(join(staging, CONFIG_FILE), checked);
      await addFiles?.(staging);
    });
  } finally {
    store.close();
  }
}
