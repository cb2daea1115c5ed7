import { expect, test } from 'vitest';
import { learnFromLibrary } from '../../functions/budget/settlement.ts';

function doomedAfter(outcomes) {
  const account = { failureCounts: {}, missingChunks: {}, abandoned: [] };
  const order = { job: { studyId: 'study', values: {}, libraryKey: 'key', modelIds: [7] } };
  const crash = { failure: { name: 'Runtime.ExitError', reason: 'killed' } };
  for (const outcome of outcomes)
    learnFromLibrary(account, order, [{ task: 'prepare', part: 0, ...(outcome === 'x' && crash) }]);
  return account.abandoned.flatMap(({ job }) => job.modelIds);
}

test('a library is given up after four crashes in a row, but not after many between successes', () => {
  expect(doomedAfter('.xxxx')).toEqual([7]);
  expect(doomedAfter('xxx.xxx.x.x')).toEqual([]);
});
