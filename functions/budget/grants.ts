/** How many tasks a library is granted: all that it should need, or as many as the money holds. */

import type { CloudSettings } from '../../shared/cost/cloud-settings.ts';
import { added, microUsdOf, times } from '../../shared/cost/prices.ts';
import { allowanceFor, callUsage, expectedRequests } from '../../shared/cost/task-costs.ts';
import { expectedChunks, MAX_CHUNKS, shareCount, solveSpans, UNTIMED_SECONDS } from '../../shared/cost/task-sizes.ts';
import type { WorkEstimate } from '../../shared/cost/work-estimate.ts';
import type { PlannedJob } from '../../shared/pipeline/next-wave.ts';
import type { Grant } from '../waves/orders.ts';
import type { Account } from './ledger.ts';
import { worstLibrary } from './reservation.ts';

export interface Request {
  readonly account: Account;
  readonly size: WorkEstimate;
  readonly job: PlannedJob;
}

function fullGrant({ account, size, job }: Request, tasksAtOnce: number, settings: CloudSettings) {
  const expected = expectedChunks(size, tasksAtOnce, settings);
  const known: number | undefined = account.missingChunks[job.libraryKey] ?? (job.hasLibrary ? 0 : undefined);
  // `prepare` cuts a library by timing its orbits, unless it is very small.
  const isWhole = size.integrateSeconds < Math.min(UNTIMED_SECONDS, settings.taskSeconds);
  const chunks = known ?? (isWhole ? 1 : Math.ceil(1.5 * expected) + 1);
  const solves = solveSpans(job.fits, size, tasksAtOnce, settings);
  const models = Math.max(...solves.map(({ first, end }) => end - first));
  const allow = (usage: Parameters<typeof allowanceFor>[0]) => allowanceFor(usage, account.allowanceFactor.library);
  const grant: Grant = {
    shares: known === undefined ? shareCount(size, tasksAtOnce) : 0,
    chunks: Math.min(chunks, MAX_CHUNKS),
    solves,
    allowances: {
      prepare: allow(expectedRequests.prepare()),
      integrate: allow(expectedRequests.integrate(size, expected)),
      solve: allow(expectedRequests.solve(size, expected, models)),
    },
  };
  const share = known === undefined ? 1 : Math.min(1, known / expected);
  return { grant, integrateSeconds: share * size.integrateSeconds, expected: Math.min(chunks, expected) };
}

export function grantInFull(request: Request, tasksAtOnce: number, settings: CloudSettings): Grant {
  return fullGrant(request, tasksAtOnce, settings).grant;
}

/** A part is granted only if the money should last until the library is whole and a model solved. */
export function grantWithin(
  microUsd: number,
  request: Request,
  tasksAtOnce: number,
  settings: CloudSettings,
): Grant | undefined {
  const { grant: full, integrateSeconds, expected } = fullGrant(request, tasksAtOnce, settings);
  const fits = (grant: Grant, room = microUsd): boolean => worstLibrary(grant, settings) <= room;
  if (fits(full)) return full;
  const least = { ...full, shares: 0, chunks: Math.min(1, full.chunks), solves: full.solves.slice(0, 1) };
  const integrating = added(callUsage('integrate', integrateSeconds, settings), times(expected, { transitions: 1 }));
  if (!fits(least, microUsd - (expected > 1 ? microUsdOf(integrating, settings) : 0))) return undefined;
  let grant = least;
  while (true) {
    const more =
      grant.chunks < full.chunks
        ? { ...grant, chunks: grant.chunks + 1 }
        : { ...grant, solves: full.solves.slice(0, grant.solves.length + 1) };
    if (!fits(more) || (more.chunks === grant.chunks && more.solves.length === grant.solves.length)) return grant;
    grant = more;
  }
}
