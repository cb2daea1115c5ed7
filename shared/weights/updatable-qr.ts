/**
 * Least squares on a changing set of columns, by a thin QR factorisation that is updated as they come and go
 * (Daniel, Gragg, Kaufman & Stewart 1976). The normal equations would be cheaper, but they lose every light row
 * once another weighs 1e8 times more.
 */
import type { Kernel } from '../kernel/kernel.ts';

/** A column with less than this share of its length outside the others is taken to depend on them. */
const INDEPENDENT = 1e-13;

export class UpdatableQr {
  size = 0;
  /** The part of the right side that the columns cannot reach. */
  readonly residual: Float64Array;
  private readonly call: Kernel['call'];
  private readonly length: number;
  private readonly capacity: number;
  private readonly q: Float64Array;
  /** Columns of R; each keeps the length that it had when it came. */
  private readonly r: Float64Array[] = [];
  /** Qᵀ times the right side. */
  private readonly projection: Float64Array;
  private readonly parts: Float64Array;

  constructor(kernel: Kernel, right: Float64Array, capacity: number) {
    this.call = kernel.call;
    this.length = right.length;
    this.capacity = capacity;
    this.residual = kernel.reserve(Float64Array, right.length);
    this.residual.set(right);
    this.projection = kernel.zeros(Float64Array, capacity + 1);
    this.parts = kernel.zeros(Float64Array, capacity + 1);
    this.q = kernel.reserve(Float64Array, right.length * (capacity + 1));
  }

  /** Write the next column here, then call `append`. */
  get vacancy(): Float64Array {
    return this.q.subarray(this.size * this.length, (this.size + 1) * this.length);
  }

  /** Takes the column unless it depends on the others or would get no positive weight. */
  append(): boolean {
    const { call, length, size, parts, vacancy } = this;
    if (size === this.capacity) return false;
    const column = vacancy.byteOffset;
    const original = this.norm(column);
    parts.fill(0, 0, size);
    // A sweep that cancels most of a vector leaves round-off along the others; another removes it.
    let norm = original;
    let before: number;
    do {
      before = norm;
      call.orthogonalise(this.q.byteOffset, size, length, column, parts.byteOffset);
      norm = this.norm(column);
    } while (norm < Math.SQRT1_2 * before && norm > INDEPENDENT * original);
    if (!(norm > INDEPENDENT * original)) return false;
    const gain = call.dot(column, this.residual.byteOffset, length) / norm;
    if (!(gain > 0)) return false;
    for (let i = 0; i < length; i++) vacancy[i] /= norm;
    call.addMultiple(this.residual.byteOffset, -gain, column, length);
    parts[size] = norm;
    this.r.push(parts.slice(0, size + 1));
    this.projection[this.size++] = gain;
    return true;
  }

  remove(index: number): void {
    const { r, projection, length } = this;
    r.splice(index, 1);
    this.size--;
    for (let k = index; k < this.size; k++) {
      const radius = Math.sqrt(r[k][k] * r[k][k] + r[k][k + 1] * r[k][k + 1]);
      const cosine = r[k][k] / radius;
      const sine = r[k][k + 1] / radius;
      for (let j = k; j <= this.size; j++) {
        const column = j < this.size ? r[j] : projection;
        const upper = column[k];
        column[k] = cosine * upper + sine * column[k + 1];
        column[k + 1] = cosine * column[k + 1] - sine * upper;
      }
      const address = this.q.byteOffset + 8 * length * k;
      this.call.rotate(address, address + 8 * length, length, cosine, sine);
    }
    this.call.addMultiple(this.residual.byteOffset, projection[this.size], this.vacancy.byteOffset, length);
  }

  /** Removes from the residual the round-off that updates have left along the columns. */
  refresh(): void {
    this.call.orthogonalise(
      this.q.byteOffset,
      this.size,
      this.length,
      this.residual.byteOffset,
      this.projection.byteOffset,
    );
  }

  /** The least-squares coefficients of the columns, in their order. */
  solve(): Float64Array {
    const solution = this.projection.slice(0, this.size);
    for (let j = this.size - 1; j >= 0; j--) {
      const column = this.r[j];
      const value = solution[j] / column[j];
      solution[j] = value;
      for (let i = 0; i < j; i++) solution[i] -= value * column[i];
    }
    return solution;
  }

  residualNorm(): number {
    return this.norm(this.residual.byteOffset);
  }

  private norm(address: number): number {
    return Math.sqrt(this.call.dot(address, address, this.length));
  }
}
