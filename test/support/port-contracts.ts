/** What the pipeline relies on, for every implementation of its two ports. */
import { expect, test } from 'vitest';
import { range } from '../../shared/numerics/arrays.ts';

const bytes = (text) => new TextEncoder().encode(text);
const text = (stored) => new TextDecoder().decode(stored);

export function blobStoreContract(open) {
  test('an object is absent, then what was last put', async () => {
    const blobs = await open();
    expect(await blobs.get('a/b é+.bin')).toBeUndefined();
    await blobs.put('a/b é+.bin', bytes('one'));
    await blobs.put('a/b é+.bin', bytes('two'));
    expect(text(await blobs.get('a/b é+.bin'))).toBe('two');
  });

  test('a large object comes back whole', async () => {
    const blobs = await open();
    const large = Buffer.alloc(21_000_000, 'seventeen letters');
    expect(await blobs.putIfAbsent('libraries/large', large)).toBe(true);
    expect(await blobs.putIfAbsent('libraries/large', large.subarray(1))).toBe(false);
    expect(large.equals(await blobs.get('libraries/large'))).toBe(true);
  });

  test('of racing writers exactly one wins', async () => {
    const blobs = await open();
    const wins = await Promise.all(range(20).map((i) => blobs.putIfAbsent('prize', bytes(String(i)))));
    expect(wins.filter(Boolean)).toHaveLength(1);
    expect(text(await blobs.get('prize'))).toBe(String(wins.indexOf(true)));
  });

  test('a folder lists all its keys and no others, beyond a thousand', async () => {
    const blobs = await open();
    const keys = range(1030)
      .map((i) => `models/${i % 3}/${i}`)
      .sort();
    for (const key of [...keys, 'models2/other']) await blobs.put(key, bytes(''));
    expect(await blobs.list('models/')).toEqual(keys);
    for (const folder of ['models/1/', 'nothing/']) await blobs.removeFolder(folder);
    expect(await blobs.list('models/')).toEqual(keys.filter((key) => !key.startsWith('models/1/')));
    expect(await blobs.list('nothing/')).toEqual([]);
  });
}

export const PENDING = { status: 'pending' };
export const FAILED = { status: 'failed', reason: 'a "reason"\non two lines', isRetryable: true };
export const DONE = { status: 'done', result: { chi2: 0.1 + 0.2, kinchi2: 1e-200, kinmapchi2: Number.NaN } };
export const row = (id, outcome = PENDING, round = 0) => ({
  id,
  round,
  outcome,
  values: { 'rhoc-dh': 1e-310, 'm-bh': 3e17 },
});

export function modelTableContract(open) {
  test('rows come back bit for bit, in order of id, however many', async () => {
    const table = await open();
    expect(await table.get(0)).toBeUndefined();
    const rows = range(1200).map((id) => ({
      ...row(id, [PENDING, FAILED, DONE][id % 3]),
      directory: 'x'.repeat(1000),
    }));
    await table.put(rows.toReversed());
    expect(await table.list()).toEqual(rows);
    expect(await table.get(11)).toEqual(rows[11]);
  });

  test('a late or repeated write never undoes a result, but a new round does', async () => {
    const table = await open();
    for (const outcome of [PENDING, FAILED, DONE, FAILED, PENDING, { ...DONE, result: {} }])
      await table.put([row(0, outcome)]);
    expect(await table.list()).toEqual([row(0, DONE)]);
    await table.put([row(0, PENDING, 1)]);
    await table.put([row(0, DONE)]);
    expect(await table.get(0)).toEqual(row(0, PENDING, 1));
  });
}
