import pMap from 'p-map';
import type { Survey } from '../../shared/config/survey.ts';
import { toMicroUsd } from '../../shared/cost/prices.ts';
import type { Fault } from '../../shared/errors.ts';
import { budgetStop, type Review } from '../../shared/pipeline/review.ts';
import { type GalaxyResult, galaxyResult } from '../../shared/pipeline/survey-results.ts';
import { galaxyRunName } from '../aws/bucket-layout.ts';
import { contextOf } from '../aws/runtime.ts';
import { readVerdict, type Verdict } from '../waves/orders.ts';
import { type Account, spendingOf } from './ledger.ts';
import { LIMIT_NAMES } from './wave-budget.ts';

export interface GalaxyState {
  readonly account: Account;
  /** Its latest review in this execution. */
  readonly review?: Review;
  /** It is infinite if the galaxy has no cap. */
  readonly capMicroUsd: number;
  /** Also from an earlier execution, until this one has reviewed it. */
  readonly latest?: Review;
  readonly faults: readonly Fault[];
}

/** Most galaxies of a survey are as they were a wave ago. */
let known = new Map<string, Verdict>();

export async function galaxyStatesOf(
  run: string,
  accounts: readonly Account[],
  survey?: Survey,
): Promise<GalaxyState[]> {
  const [earlier, now] = [known, new Map<string, Verdict>()];
  const stateOf = async (account: Account): Promise<GalaxyState> => {
    const { galaxy, reviewedIn, stage } = account;
    const key = `${reviewedIn} ${galaxy}`;
    const verdict =
      reviewedIn && (earlier.get(key) ?? (await readVerdict(contextOf(galaxyRunName(run, galaxy)).blobs, reviewedIn)));
    if (verdict) now.set(key, verdict);
    const latest = verdict && 'review' in verdict ? verdict.review : undefined;
    const caps = survey ? [survey.galaxyBudget.usd, stage === 'new' ? undefined : latest?.budget.usd] : [];
    return {
      account,
      latest,
      review: stage === 'new' ? undefined : latest,
      faults: verdict && 'faults' in verdict && stage !== 'new' ? verdict.faults : [],
      capMicroUsd: toMicroUsd(Math.min(...caps.flatMap((cap) => cap ?? []))),
    };
  };
  const states = await pMap(accounts, stateOf, { concurrency: 32 });
  known = now;
  return states;
}

export const isOpen = ({ account, review, faults }: GalaxyState): boolean =>
  faults.length === 0 && !account.failure && !review?.summary.stop;

export function resultOf({ account, latest, review, faults, capMicroUsd }: GalaxyState): GalaxyResult {
  const { galaxy: name, failure, outOfBudget, spent } = account;
  // A search that the money ended goes on in this execution.
  const isReopened = !review && latest?.summary.stop?.rule === 'budget_exhausted';
  return galaxyResult({
    name,
    faults,
    failure,
    hasReport: latest?.hasReport,
    summary: latest && isReopened ? { ...latest.summary, stop: undefined } : latest?.summary,
    outOfBudget: outOfBudget && budgetStop(LIMIT_NAMES[outOfBudget]).reason,
    cost: spendingOf(spent, capMicroUsd),
  });
}
