/** Factors a small square matrix (LU, partial pivoting) and returns a function that solves for any right side. */
export function linearSolver(matrix: readonly ArrayLike<number>[]): (right: ArrayLike<number>) => Float64Array {
  const size = matrix.length;
  const rows = matrix.map((row, origin) => ({ origin, values: Float64Array.from(row) }));
  for (let k = 0; k < size; k++) {
    let pivot = k;
    for (let i = k + 1; i < size; i++) if (Math.abs(rows[i].values[k]) > Math.abs(rows[pivot].values[k])) pivot = i;
    [rows[k], rows[pivot]] = [rows[pivot], rows[k]];
    const top = rows[k].values;
    for (let i = k + 1; i < size; i++) {
      const row = rows[i].values;
      if (row[k] === 0) continue;
      row[k] /= top[k];
      for (let j = k + 1; j < size; j++) row[j] -= row[k] * top[j];
    }
  }
  // Spline systems are banded; skipping the zeros makes each solve linear in the size.
  const first = rows.map(({ values }) =>
    Math.max(
      0,
      values.findIndex((value) => value !== 0),
    ),
  );
  const last = rows.map(({ values }) => values.findLastIndex((value) => value !== 0));
  return (right) => {
    const x = new Float64Array(size);
    for (let i = 0; i < size; i++) {
      x[i] = right[rows[i].origin];
      for (let j = first[i]; j < i; j++) x[i] -= rows[i].values[j] * x[j];
    }
    for (let i = size - 1; i >= 0; i--) {
      for (let j = i + 1; j <= last[i]; j++) x[i] -= rows[i].values[j] * x[j];
      x[i] /= rows[i].values[i];
    }
    return x;
  };
}
