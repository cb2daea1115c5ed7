/**
 * A study is stored as the very bytes that the user gave, with its seed and projected light. Every worker reads the
 * same input however the user's files change later, and every model can name the configuration that made it.
 */

import { type Inputs, loadStudy } from '../config/load.ts';
import type { Study } from '../config/study.ts';
import { DamagedError } from '../errors.ts';
import { bufferOf, contentKey, type StoredFormat, seal, unseal } from '../formats/envelope.ts';
import { type Identity, identityOf } from './identity.ts';
import type { InputOrder } from './input-order.ts';
import { fileOrder, reordered } from './input-order.ts';
import { configCopyKey, studyKey } from './keys.ts';
import type { BlobStore } from './ports.ts';

export interface FrozenStudy extends Identity {
  readonly id: string;
  readonly study: Study;
  readonly inputs: Inputs;
  /** For each data set, the fraction of the light in each bin. */
  readonly projectedLight: readonly Float64Array[];
  /** A hash of the module of each `Chi2Ext`. The code itself is never stored. */
  readonly fingerprints: readonly string[];
  readonly order: InputOrder;
  /** It was stored by a release whose chi² for these data and settings has since been corrected. */
  readonly isOutdated?: boolean;
}

const FORMAT: StoredFormat = { kind: 'study', version: 2 };

/** The parts are the configuration, these files, and the projected light of each data set. */
interface Meta {
  readonly seed: number;
  /** As it was then, so that the run's rows still count as its own under a release with another algorithm. */
  readonly fitKey: string;
  readonly files: readonly string[];
  readonly fingerprints: readonly string[];
  /** Version 1 has none, and was computed in the order of its files. */
  readonly order?: InputOrder;
}

export function freeze(
  {
    study,
    inputs,
    projectedLight,
    fingerprints,
  }: Pick<FrozenStudy, 'study' | 'inputs' | 'projectedLight' | 'fingerprints'>,
  seed: number,
  order: InputOrder,
): FrozenStudy {
  const seeded = { ...reordered(study, order), orbits: { ...study.orbits, seed } };
  const identity = identityOf(seeded, fingerprints, order);
  const id = contentKey([identity.fitKey, inputs.config.bytes, [...inputs.files.values()].map(({ bytes }) => bytes)]);
  return { id, study: seeded, inputs, projectedLight, fingerprints, order, ...identity };
}

export async function storeStudy(
  blobs: BlobStore,
  { id, fitKey, study, inputs, projectedLight, fingerprints, order }: FrozenStudy,
): Promise<void> {
  const parts = [inputs.config, ...inputs.files.values()].map(({ bytes }) => bytes);
  const meta: Meta = { seed: study.orbits.seed, fitKey, files: [...inputs.files.keys()], fingerprints, order };
  await blobs.put(configCopyKey(id), inputs.config.bytes);
  await blobs.put(studyKey(id), seal(FORMAT, meta, [...parts, ...projectedLight]));
}

export async function readStudy(blobs: BlobStore, id: string): Promise<FrozenStudy> {
  const key = studyKey(id);
  const stored = await blobs.get(key);
  if (!stored) throw new DamagedError(`${key} is missing; running the configuration again restores it`);
  const { meta, parts } = unseal<Meta>(FORMAT, key, stored);
  const loaded = await loadStudy({ name: key, bytes: parts[0] }, async (name) => ({
    name,
    bytes: parts[1 + meta.files.indexOf(name)],
  }));
  const projectedLight = parts.slice(1 + meta.files.length).map((part) => new Float64Array(bufferOf(part)));
  const order = meta.order ?? fileOrder(loaded.study);
  const frozen = freeze({ ...loaded, projectedLight, fingerprints: meta.fingerprints }, meta.seed, order);
  return { ...frozen, id, fitKey: meta.fitKey, isOutdated: frozen.fitKey !== meta.fitKey };
}
