export function range(count: number): number[] {
  const indices: number[] = [];
  for (let i = 0; i + 1 <= count; i++) indices.push(i);
  return indices;
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** Unlike `Math.max(...values)`, safe for arrays of any length. */
export function largest(values: Iterable<number>): number {
  let best = Number.NEGATIVE_INFINITY;
  for (const value of values) if (value > best) best = value;
  return best;
}

export function smallest(values: Iterable<number>): number {
  let best = Number.POSITIVE_INFINITY;
  for (const value of values) if (value < best) best = value;
  return best;
}

/** Groups in order of first appearance. */
export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export const inBatches = <T>(items: readonly T[], size: number): T[][] =>
  range(Math.ceil(items.length / size)).map((i) => items.slice(i * size, (i + 1) * size));

/** Linear between the sorted values, as NumPy's is. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted = Float64Array.from(values).sort();
  const at = share * (sorted.length - 1);
  return sorted[Math.floor(at)] + (at % 1) * (sorted[Math.ceil(at)] - sorted[Math.floor(at)]);
}

export const median = (values: ArrayLike<number>): number => quantile(values, 0.5);

/** The last list varies fastest. */
export const cartesianProduct = (lists: readonly (readonly number[])[]): number[][] =>
  lists.reduce<number[][]>((points, list) => points.flatMap((point) => list.map((value) => [...point, value])), [[]]);

export const mean = (values: readonly number[]): number => sum(values) / values.length;

/** The standard deviation of a sample. */
export function deviation(values: readonly number[]): number {
  const centre = mean(values);
  return Math.sqrt(sum(values.map((value) => (value - centre) * (value - centre))) / (values.length - 1));
}
