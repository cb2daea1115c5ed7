/** Where each galaxy of a run stands, by its account and its latest review. */
import pMap from 'p-map';
import type { Survey } from '../../shared/config/survey.ts';
import type { Fault } from '../../shared/errors.ts';
import { toMicroUsd } from '../../shared/pipeline/prices.ts';
import { budgetStop, type Review } from '../../shared/pipeline/review.ts';
import { type GalaxyResult, galaxyResult } from '../../shared/pipeline/survey-results.ts';
import { type Candidate, STARVED_OF } from './allotment.ts';
import { memberRun } from './bucket-layout.ts';
import { type Account, spendingOf } from './ledger.ts';
import { contextOf } from './runtime.ts';
import { readVerdict, type Verdict } from './waves.ts';

export interface Standing extends Candidate {
  /** Also from an earlier execution, until this one has reviewed it. */
  readonly latest?: Review;
  readonly faults: readonly Fault[];
}

/** Most galaxies of a survey are as they were a wave ago. */
let known = new Map<string, Verdict>();

export async function standingsOf(run: string, accounts: readonly Account[], survey?: Survey): Promise<Standing[]> {
  const [earlier, now] = [known, new Map<string, Verdict>()];
  const standingOf = async (account: Account): Promise<Standing> => {
    const { galaxy, reviewedIn, stage } = account;
    const key = `${reviewedIn} ${galaxy}`;
    const verdict =
      reviewedIn && (earlier.get(key) ?? (await readVerdict(contextOf(memberRun(run, galaxy)).blobs, reviewedIn)));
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
  const standings = await pMap(accounts, standingOf, { concurrency: 32 });
  known = now;
  return standings;
}

export const isOpen = ({ account, review, faults }: Standing): boolean =>
  faults.length === 0 && !account.failure && !review?.summary.stop;

export function resultOf({ account, latest, review, faults, capMicroUsd }: Standing): GalaxyResult {
  const { galaxy: name, failure, starvedBy, spent } = account;
  // A search that the money ended goes on in this execution.
  const isReopened = !review && latest?.summary.stop?.rule === 'budget_exhausted';
  return galaxyResult({
    name,
    faults,
    failure,
    hasReport: latest?.hasReport,
    summary: latest && isReopened ? { ...latest.summary, stop: undefined } : latest?.summary,
    starved: starvedBy && budgetStop(STARVED_OF[starvedBy]).reason,
    cost: spendingOf(spent, capMicroUsd),
  });
}
