/** Chooses the next wave: as much of what the galaxies want as the money can hold at its worst. */

import type { CloudSettings } from '../../shared/cost/cloud-settings.ts';
import { added, microUsdOf, totalOf } from '../../shared/cost/prices.ts';
import { callUsage, TRANSITIONS } from '../../shared/cost/task-costs.ts';
import { maxLibraries, maxTasks, shareConcurrency } from '../../shared/cost/task-sizes.ts';
import { groupBy, sum } from '../../shared/numerics/arrays.ts';
import { fairOrder, jobSeconds } from '../../shared/pipeline/fair-order.ts';
import type { Redo } from '../../shared/pipeline/intake.ts';
import type { PlannedJob } from '../../shared/pipeline/next-wave.ts';
import { budgetStop, type Review } from '../../shared/pipeline/review.ts';
import type { LibraryOrder, Orders } from '../waves/orders.ts';
import type { GalaxyState } from './galaxy-states.ts';
import { grantInFull, grantWithin } from './grants.ts';
import { spendingOf } from './ledger.ts';
import { closingHold, reviewAllowance, worstLibrary, worstReview } from './reservation.ts';

export interface Terms {
  /** What may still be reserved. */
  readonly freeMicroUsd: number;
  readonly budgetMicroUsd: number;
  readonly configId: string;
  readonly redo?: Redo;
  readonly settings: CloudSettings;
}

export interface WaveBudget extends Orders {
  readonly reservedMicroUsd: number;
  readonly librariesAtOnce: number;
  readonly tasksAtOnce: number;
}

export const LIMIT_NAMES = { budget: 'the budget', cap: "this galaxy's cap" };

/** A galaxy whose first library takes more of the budget than this holds up no other. */
const EXPENSIVE_SHARE = 0.1;

function priceOf(state: GalaxyState, settings: CloudSettings) {
  const { account, review, capMicroUsd } = state;
  const allowance = reviewAllowance(review, account.allowanceFactor.review, settings);
  const [worst, spent] = [worstReview(allowance, settings), totalOf(account.spent)];
  // Its jobs are out of date until it has been reviewed again.
  const isReady = account.stage === 'current' && account.abandoned.length === 0;
  return {
    ...state,
    allowance,
    worst,
    spent,
    isReady,
    expected:
      account.reviewMicroUsd + microUsdOf(callUsage('review', review?.size.drawSeconds ?? 0, settings), settings),
    capLeft: capMicroUsd - spent,
  };
}

type PricedGalaxy = ReturnType<typeof priceOf>;

const expectedCost = (review: Review, job: PlannedJob, settings: CloudSettings): number =>
  microUsdOf(
    added(callUsage('integrate', jobSeconds(review, job), settings), { transitions: TRANSITIONS.library }),
    settings,
  );

/** Marks the galaxies that could not pay even for a wave of their own. */
function markOutOfBudget(galaxies: readonly PricedGalaxy[], room: number, { settings, budgetMicroUsd }: Terms): void {
  const canGoOn = ({ account, review, isReady, worst }: PricedGalaxy, money: number): boolean =>
    review && isReady
      ? review.jobs.some((job) => grantWithin(money - worst, { account, size: review.size, job }, 1, settings))
      : worst <= money;
  let isOver = false;
  for (const galaxy of galaxies.filter(({ account }) => !account.outOfBudget)) {
    const { account, review } = galaxy;
    if (!canGoOn(galaxy, galaxy.capLeft - galaxy.worst)) account.outOfBudget = 'cap';
    else if (!canGoOn(galaxy, room)) {
      account.outOfBudget = 'budget';
      const isExpensive = review?.jobs
        .slice(0, 1)
        .some((job) => expectedCost(review, job, settings) > EXPENSIVE_SHARE * budgetMicroUsd);
      // No galaxy may spend on refining its answer while another has none.
      isOver ||= !review?.summary.models.done && !isExpensive;
    }
  }
  if (isOver) for (const { account } of galaxies) account.outOfBudget ??= 'budget';
}

/** Funds whole libraries while the money lasts; funds part of one only if its galaxy would otherwise get nothing. */
function fund(galaxies: readonly PricedGalaxy[], money: number, tasksAtOnce: number, settings: CloudSettings) {
  const waiting = galaxies.map((galaxy) => ({
    priced: galaxy,
    spent: galaxy.spent,
    review: galaxy.review && (galaxy.isReady ? galaxy.review : { ...galaxy.review, jobs: [] }),
  }));
  const funded: { galaxy: PricedGalaxy; order: LibraryOrder }[] = [];
  const held = new Map<PricedGalaxy, number>();
  let [left, tasks] = [money, 0];
  for (const {
    galaxy: { priced: galaxy },
    review,
    job,
  } of fairOrder(waiting, (...turn) => expectedCost(...turn, settings))) {
    if (funded.length >= maxLibraries(settings) || tasks >= maxTasks(settings)) break;
    const request = { account: galaxy.account, size: review.size, job };
    const forReview = held.has(galaxy) ? 0 : galaxy.worst;
    const capRoom = galaxy.capLeft - galaxy.worst - (held.get(galaxy) ?? 0) - forReview;
    const full = grantInFull(request, tasksAtOnce, settings);
    const worst = worstLibrary(full, settings);
    if (worst > capRoom && held.has(galaxy)) continue;
    if (Math.min(worst, capRoom) > left - forReview && funded.length > 0) break;
    const grant = grantWithin(Math.min(capRoom, left - forReview), request, tasksAtOnce, settings);
    if (!grant) continue;
    const cost = worstLibrary(grant, settings) + forReview;
    left -= cost;
    held.set(galaxy, (held.get(galaxy) ?? 0) + cost);
    tasks += 2 + grant.shares + grant.chunks + grant.solves.length;
    funded.push({ galaxy, order: { galaxy: galaxy.account.galaxy, job, grant } });
  }
  return funded;
}

/** It also marks the accounts that are out of budget. */
export function budgetWave(states: readonly GalaxyState[], terms: Terms): WaveBudget {
  const { settings, freeMicroUsd, budgetMicroUsd, configId, redo } = terms;
  const galaxies = states.map((state) => priceOf(state, settings));
  // A survey's own table says all there is to say of a galaxy without a model.
  const needsClosing = ({ account, review, isReady }: PricedGalaxy): boolean =>
    review !== undefined &&
    (account.galaxy === '' || !isReady || review.summary.models.pending < review.summary.models.total);
  const hold = closingHold(galaxies.some(needsClosing) ? galaxies.filter(needsClosing) : galaxies.slice(0, 1));
  markOutOfBudget(galaxies, freeMicroUsd - hold, terms);

  let left = freeMicroUsd;
  const afford = (galaxy: PricedGalaxy, kept: number): boolean => {
    const isAffordable = galaxy.worst <= Math.min(left - kept, galaxy.capLeft);
    if (isAffordable) left -= galaxy.worst;
    return isAffordable;
  };
  const active = galaxies.filter(({ account }) => !account.outOfBudget);
  const reviewed = [
    ...galaxies.filter((galaxy) => galaxy.account.outOfBudget && needsClosing(galaxy) && afford(galaxy, 0)),
    ...active.filter((galaxy) => !galaxy.isReady && afford(galaxy, hold)),
  ];

  // With few libraries each is cut finer, and so holds more of the money.
  const wanted = fund(active, left - hold, 1, settings).length;
  const { librariesAtOnce, tasksAtOnce } = shareConcurrency(settings.concurrency, Math.max(1, wanted));
  const byGalaxy = groupBy(fund(active, left - hold, tasksAtOnce, settings), ({ galaxy }) => galaxy);
  const libraries = [...byGalaxy.values()].flat().map(({ order }) => order);
  let end = 0;
  const reviews = [...byGalaxy.keys(), ...reviewed].map((galaxy) => {
    const { account, review, allowance, capMicroUsd } = galaxy;
    const first = end;
    end += byGalaxy.get(galaxy)?.length ?? 0;
    return {
      galaxy: account.galaxy,
      allowance,
      configId: review?.studyId ?? configId,
      begin: review ? undefined : { redo },
      abandoned: [...account.abandoned],
      stop: account.outOfBudget && budgetStop(LIMIT_NAMES[account.outOfBudget]),
      cost: spendingOf(account.spent, account.galaxy ? capMicroUsd : budgetMicroUsd),
      libraries: { first, end },
      draws: (account.failureCounts.review ?? 0) < 2,
      mostJobs: Math.ceil((2 * maxLibraries(settings)) / Math.max(2, active.length)) + 8,
    };
  });
  const reservedMicroUsd =
    sum(libraries.map(({ grant }) => worstLibrary(grant, settings))) +
    sum(reviews.map(({ allowance }) => worstReview(allowance, settings)));
  return { libraries, reviews, reservedMicroUsd, librariesAtOnce, tasksAtOnce };
}
