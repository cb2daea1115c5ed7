/** A run's account, in whole micro-dollars. Only `plan` writes it, and each write is conditional on the last. */

import { type Cost, NO_COST, totalOf, toUsd } from '../../shared/cost/prices.ts';
import { requireKnownVersion } from '../../shared/formats/envelope.ts';
import { fromStoredNames, toStoredNames } from '../../shared/formats/stored-names.ts';
import type { Spending } from '../../shared/store/spending.ts';
import type { Bucket } from '../aws/bucket.ts';
import { LEDGER_FILE, runFolder } from '../aws/bucket-layout.ts';
import type { WaveOutline } from '../waves/messages.ts';
import type { AbandonedJob } from '../waves/orders.ts';

export interface Account {
  /** Empty for a run of one galaxy. */
  readonly galaxy: string;
  spent: Cost;
  /** The wave of its latest review, and what that cost. */
  reviewedIn?: string;
  reviewMicroUsd: number;
  /** How many chunks each library still lacks, as far as is known. */
  readonly missingChunks: Record<string, number>;
  /** They multiply its allowances, and grow when a task has needed more. */
  readonly allowanceFactor: { library: number; review: number };
  /** The rest holds for one execution. `stale`: work has been done since its latest review. */
  stage: 'new' | 'current' | 'stale';
  /** Failures, by task. */
  readonly failureCounts: Record<string, number>;
  abandoned: AbandonedJob[];
  /** The limit that leaves too little money for the galaxy's next step. */
  outOfBudget?: 'budget' | 'cap';
  /** Why it cannot be reviewed. */
  failure?: string;
}

export interface Ledger {
  readonly version: number;
  budgetMicroUsd: number;
  /** The cost of the galaxies' work and of planning their waves. */
  spent: Cost;
  /** The money that is held for the wave in `outline`. */
  reservedMicroUsd: number;
  accounts: Account[];
  /** The call of `plan` that wrote this, and its answer, which a repeat of that call gives again. */
  executionArn: string;
  waves: number;
  planRetries: number;
  outline?: WaveOutline;
  /** Changes with any progress; and the waves in a row that have made none. */
  progress: string;
  idleWaves: number;
}

const FORMAT = { kind: 'ledger', version: 1 };

export const emptyLedger = (): Ledger => ({
  version: FORMAT.version,
  budgetMicroUsd: 0,
  spent: NO_COST,
  reservedMicroUsd: 0,
  accounts: [],
  executionArn: '',
  waves: 0,
  planRetries: 0,
  progress: '',
  idleWaves: 0,
});

/** Opens an account for a new execution. It keeps what was spent and what is known of the libraries. */
export function reopened(galaxy: string, earlier?: Account): Account {
  const { spent = NO_COST, reviewedIn, reviewMicroUsd = 0, missingChunks = {} } = earlier ?? {};
  const allowanceFactor = { library: earlier?.allowanceFactor.library ?? 1, review: 1 };
  return {
    galaxy,
    spent,
    reviewedIn,
    reviewMicroUsd,
    missingChunks,
    allowanceFactor,
    stage: 'new',
    failureCounts: {},
    abandoned: [],
  };
}

export const spendingOf = (spent: Cost, budgetMicroUsd: number): Spending => ({
  usd: toUsd(totalOf(spent)),
  budgetUsd: Number.isFinite(budgetMicroUsd) ? toUsd(budgetMicroUsd) : undefined,
  itemsMicroUsd: spent,
});

/** Version 1 of the ledger keeps these fields of an account under other names. */
const STORED_NAMES = {
  allowanceFactor: 'generosity',
  failureCounts: 'strikes',
  abandoned: 'doomed',
  outOfBudget: 'starvedBy',
};

export const encodeLedger = (ledger: Ledger): Uint8Array =>
  new TextEncoder().encode(
    JSON.stringify({ ...ledger, accounts: ledger.accounts.map((account) => toStoredNames(account, STORED_NAMES)) }),
  );

export function decodeLedger(name: string, bytes: Uint8Array): Ledger {
  const ledger: Ledger = JSON.parse(new TextDecoder().decode(bytes));
  requireKnownVersion(name, FORMAT, ledger.version);
  return { ...ledger, accounts: ledger.accounts.map((account) => fromStoredNames<Account>(account, STORED_NAMES)) };
}

/** `commit` stores the ledger as it then is, unless another call has written it meanwhile. */
export async function openLedger(bucket: Bucket, run: string): Promise<{ ledger: Ledger; commit(): Promise<boolean> }> {
  const key = runFolder(run) + LEDGER_FILE;
  const stored = await bucket.read(key);
  const ledger = stored ? decodeLedger(key, stored.bytes) : emptyLedger();
  const condition = stored ? { IfMatch: stored.etag } : { IfNoneMatch: '*' };
  const commit = (): Promise<boolean> =>
    bucket.put(key, encodeLedger(ledger), {
      ...condition,
      ContentType: 'application/json',
    });
  return { ledger, commit };
}
