import type { Study } from '../config/study.ts';
import type { Bundle } from '../orbits/bundles.ts';
import { columnsOfBundle } from '../orbits/library-spec.ts';
import type { Library } from '../pipeline/library.ts';
import type { ModelRow } from '../search/model-row.ts';
import { ModelLosvds } from '../weights/model-losvds.ts';
import type { FitProblem } from '../weights/problem.ts';

/** A model's weights together with its orbits. */
export interface FittedModel {
  readonly study: Study;
  readonly row: ModelRow;
  readonly library: Library;
  readonly problem: FitProblem;
  readonly weights: Float64Array;
}

/** Computes something once for each model. */
export function perModel<T>(compute: (model: FittedModel) => Promise<T>): (model: FittedModel) => Promise<T> {
  const known = new WeakMap<FittedModel, Promise<T>>();
  return (model) => {
    const result = known.get(model) ?? compute(model);
    known.set(model, result);
    return result;
  };
}

/** A twin is its bundle run backwards, so its `sense` is −1. */
export async function* columnsOf({
  library,
  problem,
}: FittedModel): AsyncGenerator<{ bundle: Bundle; column: number; sense: number }> {
  for await (const bundle of library.bundles())
    for (const [twin, column] of columnsOfBundle(bundle.index, problem.orbits, problem.isRotating).entries())
      yield { bundle, column, sense: 1 - 2 * twin };
}

/** Sums the velocity distributions for several sets of weights in one reading of the library. */
export async function losvdsFor(
  { library, problem }: FittedModel,
  weights: readonly Float64Array[],
): Promise<ModelLosvds[]> {
  const all = weights.map((own) => new ModelLosvds(problem, own));
  for await (const bundle of library.bundles()) for (const losvds of all) losvds.add(bundle);
  return all;
}

export const losvdsOf = perModel(async (model) => (await losvdsFor(model, [model.weights]))[0]);
