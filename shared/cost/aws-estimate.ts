/** What a batch of models is expected to cost on AWS, and how long it should take. */

import { largest, sum } from '../numerics/arrays.ts';
import type { CloudSettings, FunctionName } from './cloud-settings.ts';
import { added, microUsdOf, times, toUsd, type Usage } from './prices.ts';
import { callUsage, expectedRequests, RECEIPT, TRANSITIONS } from './task-costs.ts';
import { expectedChunks, maxLibraries, shareConcurrency, shareCount, solveSpans } from './task-sizes.ts';
import type { WorkEstimate } from './work-estimate.ts';

export interface AwsEstimate {
  readonly usd: number;
  /** The time that it takes with `concurrency` functions at once. */
  readonly seconds: number;
  readonly concurrency: number;
}

/** One galaxy's part: for each library, the models that share each of its fits. */
export interface Workload {
  readonly size: WorkEstimate;
  readonly libraries: readonly (readonly (readonly number[])[])[];
}

/** Waiting for S3 and DynamoDB. */
const CALL_SECONDS = 0.1;

const call = (name: FunctionName, seconds: number, requests: Usage, settings: CloudSettings): Usage =>
  added(callUsage(name, seconds + CALL_SECONDS, settings), requests, RECEIPT, { transitions: 1 });

function library(
  size: WorkEstimate,
  fits: Workload['libraries'][number],
  tasksAtOnce: number,
  settings: CloudSettings,
) {
  const [shares, chunks] = [shareCount(size, tasksAtOnce), expectedChunks(size, tasksAtOnce, settings)];
  const solves = solveSpans(fits, size, tasksAtOnce, settings).length;
  const solveSeconds = (fits.length * size.solveSeconds) / solves;
  const usage = added(
    { transitions: TRANSITIONS.library + (shares && TRANSITIONS.bands) },
    call('prepare', size.prepareSeconds, expectedRequests.prepare(), settings),
    times(shares && shares + 1, call('prepare', 0, expectedRequests.prepare(), settings)),
    times(
      chunks,
      call('integrate', size.integrateSeconds / chunks, expectedRequests.integrate(size, chunks), settings),
    ),
    times(
      solves,
      call('solve', solveSeconds, expectedRequests.solve(size, chunks, fits.flat().length / solves), settings),
    ),
  );
  const inRounds = (count: number, seconds: number): number =>
    Math.ceil(count / tasksAtOnce) * (seconds + CALL_SECONDS);
  const seconds =
    inRounds(1, size.prepareSeconds / (shares || 1)) +
    inRounds(chunks, size.integrateSeconds / chunks) +
    inRounds(solves, solveSeconds);
  return { usage, seconds };
}

export function estimateOnAws(workloads: readonly Workload[], settings: CloudSettings): AwsEstimate {
  const count = sum(workloads.map(({ libraries }) => libraries.length));
  if (count === 0) return { usd: 0, seconds: 0, concurrency: settings.concurrency };
  const { librariesAtOnce, tasksAtOnce } = shareConcurrency(settings.concurrency, count);
  const each = workloads.flatMap(({ size, libraries }) =>
    libraries.map((fits) => library(size, fits, tasksAtOnce, settings)),
  );
  // A galaxy is reviewed before its first wave and after each; in a survey its first library has a wave to itself.
  const wavesOf = (libraries: number): number => Math.ceil(libraries / maxLibraries(settings));
  const extra = workloads.length > 1 ? 1 : 0;
  const waves = 1 + extra + wavesOf(count);
  const reviews = workloads.map(({ size, libraries }) => {
    const rows = libraries.flat(2).length;
    const visits = 1 + Math.min(libraries.length, waves - 1);
    const review = call('review', 0, expectedRequests.review(rows, rows / visits), settings);
    const drawing = added(
      { gbSeconds: callUsage('review', size.drawSeconds, settings).gbSeconds },
      expectedRequests.drawing(size),
    );
    return added(times(visits, added(review, { transitions: TRANSITIONS.review })), drawing);
  });
  const plan = call('plan', 0, expectedRequests.plan(workloads.length, count / waves, (4 * count) / waves), settings);
  const steering = times(waves + 1, added(plan, { transitions: TRANSITIONS.wave }));
  const usage = [...each.map((one) => one.usage), ...reviews].reduce((all, one) => added(all, one), steering);
  const seconds = each.map((one) => one.seconds);
  return {
    usd: toUsd(microUsdOf(usage, settings)),
    seconds:
      Math.max(sum(seconds) / librariesAtOnce, largest(seconds)) +
      3 * waves +
      largest(workloads.map(({ size }) => size.drawSeconds)),
    concurrency: settings.concurrency,
  };
}
