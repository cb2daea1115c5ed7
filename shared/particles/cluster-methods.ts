/** Components as clusters in energy and the two circularities (Obreja et al. 2018; Du et al. 2019). */
import { range, sum } from '../numerics/arrays.ts';
import { log } from '../numerics/elementary.ts';
import { CLUSTER_FEATURES, type Decomposer, type Split, TWO_NAMES } from './decomposer.ts';
import { expectation, fitMixture, freeParameters, type Gaussian, type MixtureOptions } from './gaussian-mixture.ts';
import { type KMeansOptions, kMeans, type Points } from './k-means.ts';

function bestOf<T>(starts: number, attempt: () => T, score: (result: T) => number): T {
  let best = attempt();
  for (let start = 1; start < starts; start++) {
    const next = attempt();
    if (score(next) > score(best)) best = next;
  }
  return best;
}

function likeliest(probabilities: readonly Float64Array[]): Uint8Array {
  const labels = new Uint8Array(probabilities[0].length);
  for (let k = 1; k < probabilities.length; k++)
    for (let i = 0; i < labels.length; i++) if (probabilities[k][i] > probabilities[labels[i]][i]) labels[i] = k;
  return labels;
}

/** Numbered by the mean circularity of their members, so that of two the disc is 1. */
function inOrder([, eps]: Points, count: number, labels: Uint8Array, probabilities?: readonly Float64Array[]): Split {
  const [totals, members] = range(2).map(() => new Float64Array(count));
  labels.forEach((label, i) => {
    totals[label] += eps[i];
    members[label]++;
  });
  const order = range(count).sort((a, b) => (totals[a] / members[a] || 0) - (totals[b] / members[b] || 0));
  return {
    labels: labels.map((label) => order.indexOf(label)),
    probabilities: probabilities && order.map((k) => probabilities[k]),
    names: count === 2 ? TWO_NAMES : undefined,
  };
}

export const kMeansMethod = (options: KMeansOptions, starts: number): Decomposer => ({
  features: CLUSTER_FEATURES,
  split: (points, random) =>
    inOrder(
      points,
      options.count,
      bestOf(
        starts,
        () => kMeans(points, options, random),
        ({ inertia }) => -inertia,
      ).labels,
    ),
});

const bestMixture = (points: Points, options: MixtureOptions, starts: number, random: () => number): Gaussian[] =>
  bestOf(
    starts,
    () => fitMixture(points, options, random),
    ({ likelihood }) => likelihood,
  ).gaussians;

function sharesOf(points: Points, gaussians: readonly Gaussian[]): Float64Array[] {
  const shares = gaussians.map(() => new Float64Array(points[0].length));
  expectation(points, gaussians, shares);
  return shares;
}

export const mixtureMethod = (options: MixtureOptions, starts: number): Decomposer => ({
  features: CLUSTER_FEATURES,
  split(points, random) {
    const shares = sharesOf(points, bestMixture(points, options, starts, random));
    return inOrder(points, options.count, likeliest(shares), shares);
  },
});

const CLASSES = ['halo', 'bulge', 'cold disc', 'warm disc'];
export const MAX_GAUSSIANS = 15;

export const classOf = ([energy, eps]: readonly number[]): number =>
  eps < 0.5 ? Number(energy < -0.75) : eps >= 0.85 ? 2 : 3;

/** The fewest Gaussians whose information criterion, for each star, is within `margin` of that of the five largest mixtures. */
export const autoMixtureMethod = (options: MixtureOptions, starts: number, margin: number): Decomposer => ({
  features: CLUSTER_FEATURES,
  split(points, random) {
    const size = points[0].length;
    const bicPerStar = range(MAX_GAUSSIANS - 1).map((i) => {
      const trial = { ...options, count: i + 2 };
      return (
        -2 * expectation(points, bestMixture(points, trial, starts, random)).likelihood +
        (freeParameters(trial) * log(size)) / size
      );
    });
    const count = 2 + bicPerStar.findIndex((value) => value - sum(bicPerStar.slice(-5)) / 5 <= margin);
    const gaussians = bestMixture(points, { ...options, count }, starts, random);
    const probabilities = CLASSES.map(() => new Float64Array(size));
    for (const [k, shares] of sharesOf(points, gaussians).entries())
      for (let i = 0; i < size; i++) probabilities[classOf(gaussians[k].mean)][i] += shares[i];
    return {
      labels: likeliest(probabilities),
      probabilities,
      names: CLASSES,
      details: { bicPerStar, gaussians: gaussians.map(({ weight, mean }) => ({ weight, mean })) },
    };
  },
});
