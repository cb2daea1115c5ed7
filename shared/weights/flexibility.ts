import { ModelError } from '../errors.ts';
import type { Kernel } from '../kernel/kernel.ts';
import { range } from '../numerics/arrays.ts';
import { plainDot } from '../numerics/cholesky.ts';
import { RandomStream } from '../numerics/random.ts';
import type { Constraints } from './constraints.ts';
import { columnGram, SquareMatrix } from './square-matrix.ts';

/**
 * How much of the noise a model's weights absorb. With the columns in use held fixed, the fitted kinematics are H times
 * the data. tr H is the effective number of parameters (Lipka & Thomas 2021; Thomas & Lipka 2022), and noise lowers the
 * expected chi² by tr(2H − H²) (Hastie & Tibshirani 1990, section 3.5). Adding that back leaves no model an advantage.
 */

export interface Flexibility {
  readonly effectiveParameters: number;
  /** What `effchi2` adds to `kinchi2`. */
  readonly absorbedChi2: number;
  /** By how much more than expected each of a fixed set of noise patterns would raise `effchi2`. Only on the lattice. */
  readonly noiseChi2?: readonly number[];
}

const NOISE_PATTERNS = 16;
const PATTERN_STREAM = -6;

/**
 * The charge is right on average, but any one pattern of noise z happens to suit some models better than others. This is
 * −zᵀ(2H − H²)z for patterns that are the same for all models, which shows how large that accident is.
 */
export function noiseChi2Of(
  kernel: Kernel,
  { matrix, lightRows }: Pick<Constraints, 'matrix' | 'lightRows'>,
  inUse: readonly number[],
  scales: Float64Array,
  factor: SquareMatrix,
  kinematic: SquareMatrix,
): number[] {
  using _memory = kernel.scope();
  const { values, stride, rows } = matrix;
  const random = new RandomStream(0, PATTERN_STREAM);
  const [pattern, products] = [stride, inUse.length].map((length) => kernel.zeros(Float64Array, length));
  const list = kernel.reserve(Uint32Array, inUse.length);
  list.set(inUse);
  return range(NOISE_PATTERNS).map(() => {
    for (let i = lightRows; i < rows; i++) pattern[i] = random.normal();
    kernel.call.dotFloatColumns(
      values.byteOffset,
      stride,
      list.byteOffset,
      list.length,
      pattern.byteOffset,
      products.byteOffset,
    );
    const pull = Float64Array.from(inUse, (j, k) => products[k] * scales[j]);
    const response = factor.solve(pull);
    return plainDot(response, kinematic.times(response), pull.length) - 2 * plainDot(response, pull, pull.length);
  });
}

/** `factor` is that of the whole problem's normal equations, and `kinematic` their part from the kinematic rows. */
export function flexibilityFrom(factor: SquareMatrix, kinematic: SquareMatrix): Flexibility {
  const { trace, traceOfSquare } = kinematic.whitenedTraces(factor);
  return { effectiveParameters: trace, absorbedChi2: 2 * trace - traceOfSquare };
}

/** This share of the diagonal keeps the normal equations of an unsmoothed fit from being singular to round-off. */
const JITTER = 1e-12;

/** For the penalty ε·Σ(w/s − 1)², where s are the `scales`; ε may be 0. */
export function ridgeFlexibility(
  kernel: Kernel,
  { matrix, lightRows }: Pick<Constraints, 'matrix' | 'lightRows'>,
  weights: Float64Array,
  scales: Float64Array,
  epsilon: number,
): Flexibility {
  using _memory = kernel.scope();
  const { rows, values, stride } = matrix;
  const inUse = range(weights.length).filter((j) => weights[j] > 0);
  const factorised = (normal: SquareMatrix): SquareMatrix => {
    for (let i = 0; i < normal.size; i++)
      normal.values[i * (normal.stride + 1)] = normal.values[i * (normal.stride + 1)] * (1 + JITTER) + epsilon;
    if (!normal.factorise())
      throw new ModelError('the effective number of parameters is lost in round-off; set regularisation');
    return normal;
  };
  if (inUse.length <= rows || epsilon === 0) {
    const gram = (first: number): SquareMatrix =>
      columnGram(new SquareMatrix(kernel, inUse.length), matrix, inUse, scales, [first, rows]);
    return flexibilityFrom(factorised(gram(0)), gram(lightRows));
  }
  // With more columns than rows the smaller problem is that of the rows, where 1 − H = ε(ε + B·Bᵀ)⁻¹.
  const outer = new SquareMatrix(kernel, rows).addGram(inUse.length, (row, first, end, panel, at) => {
    for (let k = first; k < end; k++) panel[at + k - first] = scales[inUse[k]] * values[inUse[k] * stride + row];
  });
  const kinematic = new SquareMatrix(kernel, rows);
  for (let i = lightRows; i < rows; i++) kinematic.values[i * (kinematic.stride + 1)] = epsilon;
  const { trace, traceOfSquare } = kinematic.whitenedTraces(factorised(outer));
  return { effectiveParameters: rows - lightRows - trace, absorbedChi2: rows - lightRows - traceOfSquare };
}
