/** Symmetric systems of a thousand or so unknowns, in the kernel's memory. They are worked in blocks, for speed. */

import { type Kernel, padded } from '../kernel/kernel.ts';
import { range } from '../numerics/arrays.ts';
import { plainDot } from '../numerics/cholesky.ts';
import type { DesignMatrix } from './design-matrix.ts';

/** Rows of one product, few enough to stay in the processor's cache. */
const TILE = 32;
/** Columns that are eliminated together. */
const BLOCK = 8;
/** Terms that are added to a Gram matrix together. */
const PANEL = 256;

export class SquareMatrix {
  /** It is padded to whole blocks, and the padding is 0. */
  readonly stride: number;
  readonly size: number;
  readonly values: Float64Array;
  private readonly kernel: Kernel;

  constructor(kernel: Kernel, size: number) {
    this.kernel = kernel;
    this.size = size;
    this.stride = BLOCK * Math.ceil(size / BLOCK);
    this.values = kernel.zeros(Float64Array, this.stride * this.stride);
  }

  private address(row: number, column = 0): number {
    return this.values.byteOffset + 8 * (row * this.stride + column);
  }

  /** Adds V·Vᵀ. `write` puts the entries from `first` up to `end` of V's row in `into`, from the place `at` on. */
  addGram(
    terms: number,
    write: (row: number, first: number, end: number, into: Float64Array, at: number) => void,
  ): this {
    const { kernel, stride, size, values } = this;
    using _memory = kernel.scope();
    const panel = kernel.reserve(Float64Array, stride * PANEL);
    for (let first = 0; first < terms; first += PANEL) {
      const end = Math.min(terms, first + PANEL);
      const length = padded(end - first);
      panel.fill(0);
      for (let row = 0; row < size; row++) write(row, first, end, panel, row * length);
      const rowsAt = (row: number): number => panel.byteOffset + 8 * length * row;
      for (let j = 0; j < stride; j += BLOCK)
        kernel.call.addProducts(
          this.address(j, j),
          8 * stride,
          rowsAt(j),
          stride - j,
          rowsAt(j),
          BLOCK,
          8 * length,
          length,
          1,
        );
    }
    for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) values[j * stride + i] = values[i * stride + j];
    return this;
  }

  /** The rows and columns that are listed. */
  part(indices: readonly number[]): SquareMatrix {
    const part = new SquareMatrix(this.kernel, indices.length);
    const [from, to] = [this.values, part.values];
    for (let i = 0; i < indices.length; i++) {
      const [source, target] = [indices[i] * this.stride, i * part.stride];
      for (let j = 0; j < indices.length; j++) to[target + j] = from[source + indices[j]];
    }
    return part;
  }

  times(vector: Float64Array): Float64Array {
    using _memory = this.kernel.scope();
    const held = this.held(vector);
    return vector.map((_, i) => this.kernel.call.dot(this.address(i), held.byteOffset, this.stride));
  }

  private held(vector: ArrayLike<number>): Float64Array {
    const held = this.kernel.zeros(Float64Array, this.stride);
    held.set(vector);
    return held;
  }

  /** Finishes one block of columns of X·L⁻ᵀ in some rows of X, given the blocks before it. */
  private eliminate(factor: SquareMatrix, block: number, firstRow: number, endRow: number): void {
    const { values, stride } = this;
    const own = factor.values;
    const end = Math.min(block + BLOCK, this.size);
    this.kernel.call.addProducts(
      this.address(firstRow, block),
      8 * stride,
      this.address(firstRow),
      endRow - firstRow,
      factor.address(block),
      BLOCK,
      8 * stride,
      block,
      -1,
    );
    for (let row = firstRow; row < endRow; row++) {
      const at = row * stride;
      for (let j = block; j < (factor === this ? Math.min(end, row + 1) : end); j++) {
        let rest = values[at + j];
        for (let k = block; k < j; k++) rest -= values[at + k] * own[j * stride + k];
        values[at + j] = factor === this && j === row ? Math.sqrt(rest) : rest / own[j * stride + j];
      }
    }
  }

  /** Makes the lower triangle Cholesky's factor L, and tells whether round-off has allowed that. */
  factorise(): boolean {
    const { stride, size, values } = this;
    for (let tile = 0; tile < stride; tile += TILE) {
      const end = Math.min(tile + TILE, stride);
      for (let block = 0; block < end; block += BLOCK) this.eliminate(this, block, Math.max(tile, block), end);
    }
    return range(size).every((i) => values[i * stride + i] > 0);
  }

  /** The solution of L·Lᵀ·x = right, after `factorise`. */
  solve(right: ArrayLike<number>): Float64Array {
    const { kernel, values, stride, size } = this;
    using _memory = kernel.scope();
    const x = this.held(right);
    // The kernel takes the whole fours of each row, and the rest are done here.
    for (let i = 0; i < size; i++) {
      let rest = x[i] - kernel.call.dot(this.address(i), x.byteOffset, i & ~3);
      for (let j = i & ~3; j < i; j++) rest -= values[i * stride + j] * x[j];
      x[i] = rest / values[i * stride + i];
    }
    for (let i = size - 1; i >= 0; i--) {
      x[i] /= values[i * stride + i];
      kernel.call.addMultiple(x.byteOffset, -x[i], this.address(i), i & ~3);
      for (let j = i & ~3; j < i; j++) x[j] -= values[i * stride + j] * x[i];
    }
    return Float64Array.from(x.subarray(0, size));
  }

  /** Turns this symmetric matrix G into L⁻¹·G·L⁻ᵀ, and returns the trace of that and of its square. */
  whitenedTraces(factor: SquareMatrix): { trace: number; traceOfSquare: number } {
    const { stride, size, values } = this;
    const divide = (isLowerEnough: boolean): void => {
      for (let tile = 0; tile < stride; tile += TILE) {
        const end = Math.min(tile + TILE, stride);
        for (let block = 0; block < (isLowerEnough ? end : stride); block += BLOCK)
          this.eliminate(factor, block, tile, end);
      }
    };
    divide(false);
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < i; j++) {
        const lower = values[i * stride + j];
        values[i * stride + j] = values[j * stride + i];
        values[j * stride + i] = lower;
      }
    }
    divide(true);
    let [trace, traceOfSquare] = [0, 0];
    for (let i = 0; i < size; i++) {
      const row = values.subarray(i * stride);
      trace += row[i];
      traceOfSquare += row[i] * row[i] + 2 * plainDot(row, row, i);
    }
    return { trace, traceOfSquare };
  }
}

/** The products of the listed columns of a design matrix, each times its scale, over the rows from `first` up to `end`. */
export function columnGram(
  into: SquareMatrix,
  matrix: DesignMatrix,
  columns: readonly number[],
  scales: Float64Array,
  [first, end]: readonly number[],
): SquareMatrix {
  const { values, stride } = matrix;
  return into.addGram(end - first, (k, from, to, panel, at) => {
    const [source, scale] = [columns[k] * stride + first, scales[columns[k]]];
    for (let i = from; i < to; i++) panel[at + i - from] = scale * values[source + i];
  });
}
