/** What a referee would ask about a result. */
import type { RunSummary } from '../pipeline/finish.ts';
import { isPoorFit } from '../search/cautions.ts';

const sentence = (text: string): string => `${text}.`;

export function doubtsAbout({ best, cautions, ranges, models, stop, observations, failures }: RunSummary): string[] {
  const doubts = cautions.map((caution) => `About the best model: ${caution}`);
  for (const { parameter, isLowBounded, isHighBounded } of ranges) {
    const sides = [...(isLowBounded ? [] : ['below']), ...(isHighBounded ? [] : ['above'])];
    if (sides.length > 0)
      doubts.push(
        `The good models reach the edge of the grid in ${parameter}: no worse one was fitted ${sides.join(' or ')} its range, which is therefore no error bar`,
      );
  }
  if (best && isPoorFit(best, observations))
    doubts.push(
      `The fit is poor: kinchi2 is ${(best.kinchi2 / observations).toFixed(1)} times the number of constraints, so ranges and intervals mean little`,
    );
  if (models.failed > 0)
    doubts.push(
      `${models.failed} of ${models.total} models failed; the first, in row ${failures[0].id}: ${failures[0].reason}`,
    );
  if (!stop) doubts.push('The search has not ended');
  else if (['budget_exhausted', 'n_max_mods', 'n_max_iter'].includes(stop.rule))
    doubts.push('The search was ended by a limit, and may not have converged');
  return doubts.map(sentence);
}
