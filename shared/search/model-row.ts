import type { Chi2Name, Values } from '../config/study.ts';
import { requireKnownVersion } from '../formats/envelope.ts';
import type { Fit } from '../weights/fit.ts';
import type { Tried } from './search.ts';

export interface ModelResult extends Omit<Fit, 'weights'> {
  /** The terms of `Chi2Ext`, which all three chi² include. */
  readonly externalChi2?: number;
}

export type Outcome =
  | { readonly status: 'pending' }
  | { readonly status: 'failed'; readonly reason: string; readonly isRetryable: boolean }
  | { readonly status: 'done'; readonly result: ModelResult };

/** One row of all_models. */
export interface ModelRow {
  /** Its place in the table, from 0. */
  readonly id: number;
  /** The id of the first row that was planned with it. */
  readonly batch: number;
  readonly iteration: number;
  readonly values: Values;
  /** The `ml` at which its orbits are integrated. */
  readonly libraryMl: number;
  readonly libraryKey: string;
  /** Under models/, as in `orblib_000_000/ml05.00/`. */
  readonly directory: string;
  /** The frozen configuration that it was last queued under, and the key of all in that which bears on chi². */
  readonly studyId: string;
  readonly fitKey: string;
  /** How often it has been queued again. */
  readonly round: number;
  readonly outcome: Outcome;
  /** ISO 8601, UTC. */
  readonly modified: string;
}

/** A table keeps the highest revision of a row, so a late or repeated write can never undo a result. */
export const revisionOf = ({ round, outcome }: ModelRow): number =>
  3 * round + ['pending', 'failed', 'done'].indexOf(outcome.status);

export const chi2Of = ({ outcome }: ModelRow, which: Chi2Name): number =>
  outcome.status === 'done' ? outcome.result[which] : Number.NaN;

export const triedOf = (rows: readonly ModelRow[], which: Chi2Name): Tried[] =>
  rows.map((row) => ({ ...row, chi2: chi2Of(row, which) }));

/** The models that have a chi², best first. */
export const ranked = (rows: readonly ModelRow[], which: Chi2Name): ModelRow[] =>
  rows.filter((row) => Number.isFinite(chi2Of(row, which))).sort((a, b) => chi2Of(a, which) - chi2Of(b, which));

/** Between a new configuration being accepted and its run beginning, results under another key are as good as waiting. */
export const asOf = (fitKey: string, rows: readonly ModelRow[]): ModelRow[] =>
  rows.map((row) => (row.fitKey === fitKey ? row : { ...row, outcome: { status: 'pending' } }));

const ROW_FORMAT = { kind: 'table row', version: 1 };

/** As one line of JSON. A NaN becomes null. */
export const encodeRow = (row: ModelRow): string => JSON.stringify({ version: ROW_FORMAT.version, ...row });

export function decodeRow(storeName: string, json: string): ModelRow {
  const { version, ...row }: ModelRow & { version: number } = JSON.parse(json);
  requireKnownVersion(storeName, ROW_FORMAT, version);
  if (row.outcome.status !== 'done') return row;
  return { ...row, outcome: { status: 'done', result: withNaN(row.outcome.result) } };
}

/** Restores the one number that may be NaN, which JSON writes as null. */
export const withNaN = (result: ModelResult): ModelResult => ({
  ...result,
  kinmapchi2: result.kinmapchi2 ?? Number.NaN,
});
