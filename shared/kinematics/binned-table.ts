/** What every table with one row per spatial bin has: a PSF in its header, and an order of rows. */

import { InputError } from '../errors.ts';
import { NO_UNIT } from '../formats/column-units.ts';
import {
  asRecord,
  type EcsvTable,
  findColumn,
  headerLine,
  numericColumns,
  refuseLong,
} from '../formats/ecsv-reader.ts';
import { MAX_SPATIAL_BINS } from '../formats/limits.ts';
import { brief, parseNumber } from '../formats/text.ts';
import type { Psf } from '../galaxy/sky.ts';
import { sum } from '../numerics/arrays.ts';

export function readPsf(table: EcsvTable): Psf {
  const fail = (word: string, problem: string, cure: string): never => {
    const lines = table.header.filter(({ number }) => number >= headerLine(table, 'PSF'));
    throw new InputError([{ file: table.file, line: headerLine({ ...table, header: lines }, word), problem, cure }]);
  };
  const psf = asRecord(table.meta.PSF ?? table.meta.psf);
  const [sigmas, weights] = ['sigma', 'weight'].map((key) =>
    [psf[key] ?? []].flat().map((value) => parseNumber(String(value)) ?? Number.NaN),
  );
  if (sigmas.length === 0 || sigmas.length !== weights.length) {
    const cure = 'Add the line "# meta: {PSF: {sigma: [1.0], weight: [1.0]}}" with your Gaussian widths in arcsec';
    fail('PSF', 'the header has no PSF with as many weights as widths', cure);
  }
  if (!sigmas.every((sigma) => sigma >= 0)) {
    fail('sigma', 'a PSF width is negative or not a number', 'Give each as FWHM/2.355 in arcsec');
  }
  if (!weights.every((weight) => weight >= 0)) {
    fail('weight', 'a PSF weight is negative or not a number', "Give each Gaussian's share of the light");
  }
  const total = sum(weights);
  if (Math.abs(total - 1) > 1e-8) {
    const example =
      total > 0 ? `, for instance [${weights.map((weight) => brief(weight / total, 10)).join(', ')}]` : '';
    fail('weight', `the PSF weights sum to ${brief(total, 10)}`, `Make them sum to 1${example}`);
  }
  return sigmas.map((sigmaArcsec, i) => ({ sigmaArcsec, weight: weights[i] / total }));
}

/**
 * The table with row n describing bin n. A bin map counts rows, so ids that merely ascend are only labels;
 * but if the ids are 1 … n in another order, the rows have been sorted and the ids are right.
 */
export function inBinOrder(table: EcsvTable): EcsvTable {
  refuseLong(table, MAX_SPATIAL_BINS, 'Bin the pixels more coarsely');
  const idColumn = ['vbin_id', 'binID_dynamite'].find((name) => findColumn(table, name) >= 0);
  if (!idColumn) return table;
  const ids = numericColumns(table, { [idColumn]: NO_UNIT })[idColumn];
  const descent = ids.findIndex((id, i) => i > 0 && id <= ids[i - 1]);
  if (descent < 0) return table;
  const sorted = table.rows.map((row, i) => ({ row, id: ids[i] })).sort((a, b) => a.id - b.id);
  if (sorted.every(({ id }, i) => id === i + 1)) return { ...table, rows: sorted.map(({ row }) => row) };
  const problem = `${idColumn} ${ids[descent]} follows ${ids[descent - 1]}, so it is unclear which bin each row describes`;
  const cure = `Number the rows from 1 to ${ids.length}, each once, as in the bin map`;
  throw new InputError([{ file: table.file, line: table.rows[descent].line, problem, cure }]);
}

export const psfMeta = (psf: Psf) => ({
  sigma: psf.map(({ sigmaArcsec }) => sigmaArcsec),
  weight: psf.map(({ weight }) => weight),
});
