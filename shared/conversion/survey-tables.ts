/** The tables of CALIFA and ATLAS3D, and any table of pixels with one of bins. */
import { type AnyTable, tableWith } from '../formats/any-table.ts';
import { ARCSEC, KM_PER_S, NO_UNIT } from '../formats/column-units.ts';
import { refuse, type SourceFile } from '../formats/text.ts';
import { momentName } from '../kinematics/gauss-hermite/data.ts';
import { largest, median, range } from '../numerics/arrays.ts';
import { square } from '../numerics/elementary.ts';
import { inBins, type Moments } from './binned-moments.ts';
import type { Pixels } from './pixel-grid.ts';

export interface BinnedPixels {
  readonly pixels: Pixels;
  readonly moments: Moments;
}

/** The names of V, its error, σ, its error, and so on. */
function momentsIn(table: AnyTable, names: readonly string[]): Moments {
  const columns = names.map((name, i) => table.numbers(name, i < 4 ? KM_PER_S : NO_UNIT));
  return {
    values: columns.filter((_, i) => i % 2 === 0),
    errors: columns.filter((_, i) => i % 2 === 1),
    fault: table.fault,
  };
}

/** `bins` has an entry for each row, undefined for a pixel that is not used. */
function pixelsIn(table: AnyTable, [x, y]: readonly string[], bins: readonly (number | undefined)[]): Pixels {
  const rows = range(bins.length).filter((row) => bins[row] !== undefined);
  const [xArcsec, yArcsec] = [x, y]
    .map((name) => table.numbers(name, ARCSEC))
    .map((values) => Float64Array.from(rows, (row) => values[row]));
  refuse(
    rows.flatMap((row, i) =>
      Number.isFinite(xArcsec[i] + yArcsec[i]) ? [] : [table.fault(row, 'a pixel has no position', 'Remove the row')],
    ),
  );
  if (rows.length === 0)
    refuse([{ file: table.file, problem: 'no pixel is in a bin', cure: 'Check the column of bins' }]);
  return { file: table.file, xArcsec, yArcsec, bins: rows.map((row) => bins[row] ?? 0) };
}

/** For one row a pixel. Each bin's values are those of its first row, and the bins keep the order of their ids. */
function byFirstRows(
  table: AnyTable,
  position: readonly string[],
  ids: Float64Array,
  leastId: number,
  names: readonly string[],
): BinnedPixels {
  const firstRows = new Map<number, number>();
  for (const [row, id] of ids.entries()) if (id >= leastId && !firstRows.has(id)) firstRows.set(id, row);
  const ordered = [...firstRows].sort(([a], [b]) => a - b);
  const binOf = new Map(ordered.map(([id], bin) => [id, bin]));
  return {
    pixels: pixelsIn(
      table,
      position,
      [...ids].map((id) => binOf.get(id)),
    ),
    moments: inBins(
      momentsIn(table, names),
      ordered.map(([, row]) => row),
    ),
  };
}

const ppxfNames = (errorPrefix: string): string[] =>
  ['VPXF', 'SPXF', 'H3PXF', 'H4PXF'].flatMap((name) => [name, errorPrefix + name]);

const CALIFA_FLOORS = [1, 1, 0.005, 0.005];
const OUT_OF_THE_FIT_KM_S = 1e5;

export function readCalifa(source: SourceFile): BinnedPixels {
  const table = tableWith(source, ['X', 'Y', 'BIN_ID', ...ppxfNames('D')], "Give CALIFA's file of stellar kinematics");
  const { pixels, moments } = byFirstRows(table, ['X', 'Y'], table.numbers('BIN_ID'), 1, ppxfNames('D'));
  const [velocities, sigmas, ...higher] = moments.values;
  const usual = median(sigmas.filter((sigma) => sigma >= 0));
  const errors = moments.errors.map((column, k) =>
    column.map((error, bin) => (k === 1 && sigmas[bin] < 0 ? OUT_OF_THE_FIT_KM_S : Math.max(error, CALIFA_FLOORS[k]))),
  );
  return {
    pixels,
    moments: {
      ...moments,
      values: [velocities, sigmas.map((sigma) => (sigma < 0 ? usual : sigma)), ...higher],
      errors,
    },
  };
}

export function readAtlas3d(kinematics: SourceFile, cube: SourceFile): BinnedPixels {
  const order = "Give ATLAS3D's file of kinematics, and then its cube";
  const [bins, spaxels] = [
    tableWith(kinematics, ['XS', 'YS', ...ppxfNames('E')], order),
    tableWith(cube, ['A', 'D'], order),
  ];
  if (spaxels.has('XS'))
    refuse([{ file: cube.name, problem: 'its A and D are those of bins, not of pixels', cure: order }]);
  const [xs, ys, pixelXs, pixelYs] = [
    bins.numbers('XS', ARCSEC),
    bins.numbers('YS', ARCSEC),
    spaxels.numbers('A', ARCSEC),
    spaxels.numbers('D', ARCSEC),
  ];
  // Each pixel belongs to the nearest of the Voronoi generators.
  const nearest = [...pixelXs].map((x, pixel) => {
    let [best, least] = [0, Number.POSITIVE_INFINITY];
    for (let bin = 0; bin < xs.length; bin++) {
      const distance2 = square(xs[bin] - x) + square(ys[bin] - pixelYs[pixel]);
      if (distance2 < least) [best, least] = [bin, distance2];
    }
    return best;
  });
  return { pixels: pixelsIn(spaxels, ['A', 'D'], nearest), moments: momentsIn(bins, ppxfNames('E')) };
}

const BIN_NAMES = ['bin', 'bin_id', 'binid', 'vbin_id', 'binnum'];

/** `renamed` gives the files' own names for ours. Without a table of pixels, the first has a row for each. */
export function readTables(
  binFile: SourceFile,
  pixelFile: SourceFile | undefined,
  renamed: ReadonlyMap<string, string>,
  warn: (message: string) => void,
): BinnedPixels {
  const named = (name: string): string => renamed.get(name) ?? name;
  const cure = "Name the files' own columns, as in --columns v=VEL,dv=E_VEL,bin=BINNUM";
  const binNames = renamed.has('bin') ? [named('bin')] : BIN_NAMES;
  const pairOf = (k: number): string[] => [named(momentName(k)), named(`d${momentName(k)}`)];
  const position = ['x', 'y'].map(named);
  const [bins, pixels] = [
    tableWith(binFile, [0, 1].flatMap(pairOf), cure),
    tableWith(pixelFile ?? binFile, [...position, binNames], cure),
  ];
  const orders = range(13).findIndex((k) => k === 12 || !bins.has(pairOf(k)[0]));
  const names = range(orders).flatMap(pairOf);
  const idsIn = (table: AnyTable, choices: readonly string[]) =>
    choices
      .filter(table.has)
      .map((name) => table.numbers(name))
      .at(0);
  const ofPixels = idsIn(pixels, binNames) ?? new Float64Array();
  if (!pixelFile) return byFirstRows(bins, position, ofPixels, 0, names);

  const moments = momentsIn(bins, names);
  const count = moments.values[0].length;
  const firstId = largest(ofPixels) - count + 1;
  const given = idsIn(bins, [named('id'), ...binNames, ...BIN_NAMES]);
  if (!given && firstId !== 0 && firstId !== 1)
    refuse([
      {
        file: bins.file,
        problem: `it has ${count} rows without ids, and the pixels have bins up to ${largest(ofPixels)}`,
        cure: 'Add a column bin',
      },
    ]);
  const ids = given ?? Float64Array.from(range(count), (row) => firstId + row);
  const rows = range(count).sort((a, b) => ids[a] - ids[b]);
  refuse(
    rows.flatMap((row, i) =>
      ids[row] === ids[rows[i - 1]]
        ? [bins.fault(row, `bin ${ids[row]} is listed twice`, 'Give each bin one row')]
        : [],
    ),
  );
  const binOf = new Map(rows.map((row, bin) => [ids[row], bin]));
  const orphans = ofPixels.filter((id) => id > 0 && !binOf.has(id));
  if (orphans.length > 0)
    warn(
      `${orphans.length} pixels are in bins that ${bins.file} lacks, such as ${orphans[0]}, and are left out; check that both files count from the same number`,
    );
  return {
    pixels: pixelsIn(
      pixels,
      position,
      [...ofPixels].map((id) => binOf.get(id)),
    ),
    moments: inBins(moments, rows),
  };
}
