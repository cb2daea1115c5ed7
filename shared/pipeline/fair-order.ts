/** The order in which the galaxies of a survey get their libraries. */
import type { PlannedJob } from './next-wave.ts';
import type { Review } from './review.ts';

export interface Progressing {
  /** In the host's own currency. */
  readonly spent: number;
  /** Absent until the galaxy has been read. */
  readonly review?: Review;
}

/** After so many failures a galaxy without a result no longer holds up the rest. */
const PATIENCE_MODELS = 20;

function awaitsFirstResult({ review }: Progressing): boolean {
  if (!review) return true;
  const { stop, models } = review.summary;
  return !stop && models.done === 0 && models.failed < PATIENCE_MODELS;
}

/** One library for each that has no result yet. Once all have one, whichever has had least goes next. */
export function fairOrder<C extends Progressing>(
  galaxies: readonly C[],
  expectedCost: (review: Review, job: PlannedJob) => number,
): { galaxy: C; review: Review; job: PlannedJob }[] {
  const newcomers = galaxies.length > 1 ? galaxies.filter(awaitsFirstResult) : [];
  const turns = (newcomers.length > 0 ? newcomers : galaxies).flatMap((galaxy) => {
    const { review } = galaxy;
    if (!review) return [];
    let had = galaxy.spent;
    return review.jobs.slice(0, newcomers.length > 0 ? 1 : undefined).map((job) => {
      const before = had;
      had += expectedCost(review, job);
      return { galaxy, review, job, before };
    });
  });
  return newcomers.length > 0 ? turns : turns.sort((a, b) => a.before - b.before);
}

/** CPU seconds. */
export const jobSeconds = ({ size }: Review, { hasLibrary, fits }: PlannedJob): number =>
  (hasLibrary ? 0 : size.prepareSeconds + size.integrateSeconds) + fits.length * size.solveSeconds;
