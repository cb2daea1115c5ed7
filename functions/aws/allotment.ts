/** Chooses the next wave: as much of what the galaxies want as the money can hold at its worst. */
import { groupBy, sum } from '../../shared/numerics/arrays.ts';
import type { CloudSettings } from '../../shared/pipeline/cloud-settings.ts';
import { fairOrder, jobSeconds } from '../../shared/pipeline/fair-order.ts';
import type { Redo } from '../../shared/pipeline/intake.ts';
import type { PlannedJob } from '../../shared/pipeline/plan.ts';
import { added, microUsdOf, totalOf } from '../../shared/pipeline/prices.ts';
import { budgetStop, type Review } from '../../shared/pipeline/review.ts';
import { mostLibraries, mostTasks, shareConcurrency } from '../../shared/pipeline/sizing.ts';
import { callUsage, TRANSITIONS } from '../../shared/pipeline/task-costs.ts';
import { grantInFull, grantWithin } from './grants.ts';
import { type Account, spendingOf } from './ledger.ts';
import { closingHold, reviewAllowance, worstLibrary, worstReview } from './reservation.ts';
import type { LibraryOrder, Orders } from './waves.ts';

/** A galaxy that is still to be worked on, or closed. */
export interface Candidate {
  readonly account: Account;
  /** From this execution. */
  readonly review?: Review;
  /** Infinite if it has none. */
  readonly capMicroUsd: number;
}

export interface Terms {
  /** What may still be reserved. */
  readonly freeMicroUsd: number;
  readonly budgetMicroUsd: number;
  readonly configId: string;
  readonly redo?: Redo;
  readonly settings: CloudSettings;
}

export interface Allotment extends Orders {
  readonly reservedMicroUsd: number;
  readonly librariesAtOnce: number;
  readonly tasksAtOnce: number;
}

export const STARVED_OF = { budget: 'the budget', cap: "this galaxy's cap" };

/** A galaxy whose first library takes more of the budget than this holds up no other. */
const DEAR_SHARE = 0.1;

function bidOf(candidate: Candidate, settings: CloudSettings) {
  const { account, review, capMicroUsd } = candidate;
  const allowance = reviewAllowance(review, account.generosity.review, settings);
  const [worst, spent] = [worstReview(allowance, settings), totalOf(account.spent)];
  // Its jobs are out of date until it has been reviewed again.
  const isReady = account.stage === 'current' && account.doomed.length === 0;
  return {
    ...candidate,
    allowance,
    worst,
    spent,
    isReady,
    expected:
      account.reviewMicroUsd + microUsdOf(callUsage('review', review?.size.drawSeconds ?? 0, settings), settings),
    capLeft: capMicroUsd - spent,
  };
}

type Bid = ReturnType<typeof bidOf>;

const expectedCost = (review: Review, job: PlannedJob, settings: CloudSettings): number =>
  microUsdOf(
    added(callUsage('integrate', jobSeconds(review, job), settings), { transitions: TRANSITIONS.library }),
    settings,
  );

/** Marks those for which even a wave of their own would be too dear. */
function starve(bids: readonly Bid[], room: number, { settings, budgetMicroUsd }: Terms): void {
  const canGoOn = ({ account, review, isReady, worst }: Bid, money: number): boolean =>
    review && isReady
      ? review.jobs.some((job) => grantWithin(money - worst, { account, size: review.size, job }, 1, settings))
      : worst <= money;
  let isOver = false;
  for (const bid of bids.filter(({ account }) => !account.starvedBy)) {
    const { account, review } = bid;
    if (!canGoOn(bid, bid.capLeft - bid.worst)) account.starvedBy = 'cap';
    else if (!canGoOn(bid, room)) {
      account.starvedBy = 'budget';
      const isDear = review?.jobs
        .slice(0, 1)
        .some((job) => expectedCost(review, job, settings) > DEAR_SHARE * budgetMicroUsd);
      // While one has no result, none may refine.
      isOver ||= !review?.summary.models.done && !isDear;
    }
  }
  if (isOver) for (const { account } of bids) account.starvedBy ??= 'budget';
}

/** In full for as long as the money holds them; a part only for a library that would otherwise be its galaxy's none. */
function fund(bids: readonly Bid[], money: number, tasksAtOnce: number, settings: CloudSettings) {
  const claimants = bids.map((bid) => ({
    bid,
    spent: bid.spent,
    review: bid.review && (bid.isReady ? bid.review : { ...bid.review, jobs: [] }),
  }));
  const funded: { bid: Bid; order: LibraryOrder }[] = [];
  const held = new Map<Bid, number>();
  let [left, tasks] = [money, 0];
  for (const {
    claimant: { bid },
    review,
    job,
  } of fairOrder(claimants, (...turn) => expectedCost(...turn, settings))) {
    if (funded.length >= mostLibraries(settings) || tasks >= mostTasks(settings)) break;
    const request = { account: bid.account, size: review.size, job };
    const forReview = held.has(bid) ? 0 : bid.worst;
    const capRoom = bid.capLeft - bid.worst - (held.get(bid) ?? 0) - forReview;
    const full = grantInFull(request, tasksAtOnce, settings);
    const worst = worstLibrary(full, settings);
    if (worst > capRoom && held.has(bid)) continue;
    if (Math.min(worst, capRoom) > left - forReview && funded.length > 0) break;
    const grant = grantWithin(Math.min(capRoom, left - forReview), request, tasksAtOnce, settings);
    if (!grant) continue;
    const cost = worstLibrary(grant, settings) + forReview;
    left -= cost;
    held.set(bid, (held.get(bid) ?? 0) + cost);
    tasks += 2 + grant.shares + grant.chunks + grant.solves.length;
    funded.push({ bid, order: { galaxy: bid.account.galaxy, job, grant } });
  }
  return funded;
}

/** It also marks the accounts that are starved. */
export function allot(candidates: readonly Candidate[], terms: Terms): Allotment {
  const { settings, freeMicroUsd, budgetMicroUsd, configId, redo } = terms;
  const bids = candidates.map((candidate) => bidOf(candidate, settings));
  // A survey's own table says all there is to say of a galaxy without a model.
  const needsClosing = ({ account, review, isReady }: Bid): boolean =>
    review !== undefined &&
    (account.galaxy === '' || !isReady || review.summary.models.pending < review.summary.models.total);
  const hold = closingHold(bids.some(needsClosing) ? bids.filter(needsClosing) : bids.slice(0, 1));
  starve(bids, freeMicroUsd - hold, terms);

  let left = freeMicroUsd;
  const afford = (bid: Bid, kept: number): boolean => {
    const isAffordable = bid.worst <= Math.min(left - kept, bid.capLeft);
    if (isAffordable) left -= bid.worst;
    return isAffordable;
  };
  const active = bids.filter(({ account }) => !account.starvedBy);
  const reviewed = [
    ...bids.filter((bid) => bid.account.starvedBy && needsClosing(bid) && afford(bid, 0)),
    ...active.filter((bid) => !bid.isReady && afford(bid, hold)),
  ];

  // With few libraries each is cut finer, and so holds more of the money.
  const wanted = fund(active, left - hold, 1, settings).length;
  const { librariesAtOnce, tasksAtOnce } = shareConcurrency(settings.concurrency, Math.max(1, wanted));
  const byGalaxy = groupBy(fund(active, left - hold, tasksAtOnce, settings), ({ bid }) => bid);
  const libraries = [...byGalaxy.values()].flat().map(({ order }) => order);
  let end = 0;
  const reviews = [...byGalaxy.keys(), ...reviewed].map((bid) => {
    const { account, review, allowance, capMicroUsd } = bid;
    const first = end;
    end += byGalaxy.get(bid)?.length ?? 0;
    return {
      galaxy: account.galaxy,
      allowance,
      configId: review?.studyId ?? configId,
      begin: review ? undefined : { redo },
      doomed: [...account.doomed],
      stop: account.starvedBy && budgetStop(STARVED_OF[account.starvedBy]),
      cost: spendingOf(account.spent, account.galaxy ? capMicroUsd : budgetMicroUsd),
      libraries: { first, end },
      draws: (account.strikes.review ?? 0) < 2,
      mostJobs: Math.ceil((2 * mostLibraries(settings)) / Math.max(2, active.length)) + 8,
    };
  });
  const reservedMicroUsd =
    sum(libraries.map(({ grant }) => worstLibrary(grant, settings))) +
    sum(reviews.map(({ allowance }) => worstReview(allowance, settings)));
  return { libraries, reviews, reservedMicroUsd, librariesAtOnce, tasksAtOnce };
}
