/** The worst cases that a budget must hold before anything starts. docs/surveys.md explains the bound. */

import type { CloudSettings, FunctionName } from '../../shared/cost/cloud-settings.ts';
import { added, microUsdOf, times, type Usage } from '../../shared/cost/prices.ts';
import {
  allowanceFor,
  expectedRequests,
  fullCallUsage,
  MIN_ALLOWANCE,
  RECEIPT,
  retriesOf,
  TRANSITIONS,
} from '../../shared/cost/task-costs.ts';
import { maxLibraries, maxTasks } from '../../shared/cost/task-sizes.ts';
import { largest, sum } from '../../shared/numerics/arrays.ts';
import type { Review } from '../../shared/pipeline/review.ts';
import type { Grant } from '../waves/orders.ts';

/** The rest is for what cannot be metered, such as an event that S3 announces twice. */
const RESERVABLE_SHARE = 0.98;

export const worstTransitions = (name: FunctionName): Usage => ({ transitions: 1 + retriesOf(name).throttled });

export const worstCall = (name: FunctionName, allowance: Usage, settings: CloudSettings): Usage =>
  added(fullCallUsage(name, allowance, settings), RECEIPT, worstTransitions(name));

export const worstFailure = (settings: CloudSettings): Usage =>
  added(worstCall('record-failure', MIN_ALLOWANCE, settings), { transitions: TRANSITIONS.unrecordedFailure });

/** It is refused until its last retry, then runs to its timeout, and so does the call that records this. */
export const worstTask = (name: FunctionName, allowance: Usage, settings: CloudSettings): Usage =>
  added(worstCall(name, allowance, settings), worstFailure(settings));

export function worstLibrary({ shares, chunks, solves, allowances }: Grant, settings: CloudSettings): number {
  const usage = added(
    { transitions: TRANSITIONS.library + (shares && TRANSITIONS.bands) },
    times(shares ? shares + 2 : 1, worstTask('prepare', allowances.prepare, settings)),
    times(chunks, worstTask('integrate', allowances.integrate, settings)),
    times(solves.length, worstTask('solve', allowances.solve, settings)),
  );
  return microUsdOf(usage, settings);
}

export const worstReview = (allowance: Usage, settings: CloudSettings): number =>
  microUsdOf(added(worstTask('review', allowance, settings), { transitions: TRANSITIONS.review }), settings);

/** The next batch's size is not known, so this allows for a good part of the rows that could be written in the time. */
export function reviewAllowance(review: Review | undefined, allowanceFactor: number, settings: CloudSettings): Usage {
  const { total = 0, pending = 0 } = review?.summary.models ?? {};
  const mayGrow = pending <= sum(review?.jobs.map(({ modelIds }) => modelIds.length) ?? []);
  const rows = expectedRequests.review(total, Math.max(mayGrow ? total : 0, 5 * settings.longTimeoutSeconds));
  return allowanceFor(added(rows, review ? expectedRequests.drawing(review.size) : {}), allowanceFactor);
}

export const planAllowance = (galaxies: number, settings: CloudSettings): Usage =>
  allowanceFor(expectedRequests.plan(galaxies, maxLibraries(settings), maxTasks(settings)));

export const fullPlan = (galaxies: number, settings: CloudSettings): Usage =>
  fullCallUsage('plan', planAllowance(galaxies, settings), settings);

/** Every attempt of `plan` fails, and so the execution does; Lambda tries the event about that three times. */
export function worstEnding(galaxies: number, settings: CloudSettings): Usage {
  const { paid, throttled } = retriesOf('plan');
  return added(
    times(1 + paid, fullPlan(galaxies, settings)),
    times(3, fullCallUsage('record-ending', MIN_ALLOWANCE, settings)),
    { transitions: 1 + paid + throttled + TRANSITIONS.wave + TRANSITIONS.run },
  );
}

/** One ending is this execution's. The other is for a resumed one, which cannot know the balance until it has planned. */
const steeringHold = (galaxies: number, settings: CloudSettings): number =>
  2 * microUsdOf(worstEnding(galaxies, settings), settings);

export const reservable = (budgetMicroUsd: number, galaxies: number, settings: CloudSettings): number =>
  Math.floor(RESERVABLE_SHARE * budgetMicroUsd) - steeringHold(galaxies, settings);

/** For the last review of each galaxy, which writes why it stopped. They run a few at a time, each round settled in turn. */
export function closingHold(reviews: readonly { worst: number; expected: number }[]): number {
  if (reviews.length === 0) return 0;
  const round = Math.ceil(Math.sqrt(reviews.length) / 3) * largest(reviews.map(({ worst }) => worst));
  return round + Math.ceil(1.25 * sum(reviews.slice(1).map(({ expected }) => expected)));
}

/** What a galaxy must have in hand for one small task of each kind, with its review and its last one. */
export function leastForGalaxy(settings: CloudSettings): number {
  const allowance = allowanceFor(expectedRequests.prepare());
  const allowances = { prepare: allowance, integrate: allowance, solve: allowance };
  return (
    worstLibrary({ shares: 0, chunks: 1, solves: [{ first: 0, end: 1 }], allowances }, settings) +
    2 * worstReview(reviewAllowance(undefined, 1, settings), settings)
  );
}

/** A smaller budget could start nothing. */
export function leastBudget(spentMicroUsd: number, galaxies: number, settings: CloudSettings): number {
  return Math.ceil((spentMicroUsd + steeringHold(galaxies, settings) + leastForGalaxy(settings)) / RESERVABLE_SHARE);
}
