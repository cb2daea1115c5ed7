import type { Fault } from '../errors.ts';
import { KM_PER_S, NO_UNIT } from '../formats/column-units.ts';
import { type EcsvTable, findColumn, numericColumns } from '../formats/ecsv-reader.ts';
import { writeEcsv } from '../formats/ecsv-writer.ts';
import { refuse } from '../formats/text.ts';
import type { Psf } from '../galaxy/sky.ts';
import { largest, range, smallest } from '../numerics/arrays.ts';
import { square } from '../numerics/elementary.ts';
import { psfMeta } from './binned-table.ts';

export interface GaussHermiteData {
  readonly type: 'GaussHermite';
  /** [V in km/s, σ in km/s, h₃, h₄, …][spatial bin] */
  readonly values: readonly Float64Array[];
  /** Laid out alike, with the systematic errors already added. */
  readonly errors: readonly Float64Array[];
  /** Indices of the moments that the file lacks, which are fitted as 0. Absent if there are none, so as not to be in a fit's key. */
  readonly lacking?: readonly number[];
}

export const isObserved = ({ lacking }: GaussHermiteData, index: number): boolean => !lacking?.includes(index);

export const momentName = (index: number): string => ['v', 'sigma'][index] ?? `h${index + 1}`;

export function readGaussHermite(
  table: EcsvTable,
  { orders, systematicErrors }: { orders: number; systematicErrors: readonly number[] },
): GaussHermiteData {
  const { file, rows } = table;
  const names = range(orders).map(momentName);
  const isGiven = names.map((name, k) => k < 2 || findColumn(table, name) >= 0 || findColumn(table, `d${name}`) >= 0);
  const wanted = names.flatMap((name, k) =>
    (isGiven[k] ? [name, `d${name}`] : []).map((column) => [column, k < 2 ? KM_PER_S : NO_UNIT]),
  );
  const columns: Partial<Record<string, Float64Array>> = numericColumns(table, Object.fromEntries(wanted));
  const column = (name: string): Float64Array => columns[name] ?? new Float64Array(rows.length);

  const faults: Fault[] = [];
  const errors = names.map((name, k) => {
    const systematic = systematicErrors[k] ?? 0;
    if (!isGiven[k] && !(systematic > 0)) {
      const cure = `Lower number_GH to ${k}, or give ${name} a positive error as number ${k + 1} of GH_sys_err`;
      faults.push({
        file,
        line: table.namesLine,
        problem: `number_GH is ${orders} but there is no column ${name}`,
        cure,
      });
    }
    return column(`d${name}`).map((error, i) => {
      if (isGiven[k] && (error < 0 || (error === 0 && systematic === 0))) {
        const cure = 'Give a positive error; a very large one takes the value out of the fit';
        faults.push({ file, line: rows[i].line, problem: `the error d${name} is ${error}`, cure });
      }
      return Math.sqrt(square(error) + square(systematic));
    });
  });
  column('sigma').forEach((sigma, i) => {
    if (sigma <= 0)
      faults.push({
        file,
        line: rows[i].line,
        problem: `sigma is ${sigma}`,
        cure: 'Give a positive dispersion in km/s',
      });
  });
  refuse(faults);
  const lacking = range(orders).filter((k) => !isGiven[k]);
  return { type: 'GaussHermite', values: names.map(column), errors, ...(lacking.length > 0 && { lacking }) };
}

export function writeGaussHermite({ values, errors }: GaussHermiteData, psf: Psf): Uint8Array {
  const moments = values.flatMap((value, k) => [
    { name: momentName(k), datatype: 'float64' as const, values: value },
    { name: `d${momentName(k)}`, datatype: 'float64' as const, values: errors[k] },
  ]);
  const ids = range(values[0].length).map((i) => i + 1);
  return writeEcsv([{ name: 'vbin_id', datatype: 'int64', values: ids }, ...moments], { PSF: psfMeta(psf) });
}

/** DYNAMITE's default histogram: out to three dispersions, in bins of a tenth of the smallest. */
export function gaussHermiteHistogram({ values: [v, sigma] }: GaussHermiteData): {
  widthKmS: number;
  widestBinKmS: number;
} {
  return {
    widthKmS: 2 * largest(v.map((mean, i) => Math.abs(mean) + 3 * sigma[i])),
    widestBinKmS: 0.1 * smallest(sigma),
  };
}
