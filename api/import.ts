/** Converts the files of a survey into those that a configuration names. */

import { basename, join } from 'node:path';
import { writeResult } from '../local/file-errors.ts';
import { withHdf5 } from '../local/hdf5-file.ts';
import { readUnpacked } from '../local/input-files.ts';
import { writeNewFiles } from '../local/new-files.ts';
import { convertBayesLosvd } from '../shared/conversion/bayes-losvd.ts';
import { checkedMoments, placeMoments } from '../shared/conversion/binned-moments.ts';
import { readAnyMge, readNifs, readOldKinematics } from '../shared/conversion/old-formats.ts';
import type { Oriented } from '../shared/conversion/orientation.ts';
import { type BinnedPixels, readAtlas3d, readCalifa, readTables } from '../shared/conversion/survey-tables.ts';
import { withPsf } from '../shared/conversion/with-psf.ts';
import { flagName } from '../shared/errors.ts';
import { orientationFigure } from '../shared/figures/kinematic-maps.ts';
import type { Aperture } from '../shared/formats/aperture.ts';
import { writeAperture } from '../shared/formats/aperture.ts';
import { writeBins } from '../shared/formats/bins.ts';
import { quote, type SourceFile } from '../shared/formats/text.ts';
import { writeMge } from '../shared/galaxy/mge.ts';
import { velocityProfile } from '../shared/kinematics/data-types.ts';
import { writeGaussHermite } from '../shared/kinematics/gauss-hermite/data.ts';
import { fail, type ImportFlags, numbersOf, optionsOf, ordersOf, psfOf, renamedColumns } from './import-options.ts';
import { rendered } from './rendering.ts';

interface Converted {
  readonly files: readonly (readonly [name: string, bytes: Uint8Array])[];
  readonly placed?: Oriented & { readonly systemicKmS: number; readonly maps: readonly Float64Array[] };
}

interface Format {
  /** A name in brackets is optional. */
  readonly takes: readonly string[];
  convert(paths: readonly string[], flags: ImportFlags, warn: Warn): Promise<Converted>;
}

/** A cube has the spectra too. */
const MAX_BYTES = 2e9;

type Warn = (message: string) => void;
const read = (path: string): Promise<SourceFile> => readUnpacked(path, 'the file to import', MAX_BYTES);
const tableName = ({ suffix }: ImportFlags): string => `gauss_hermite_kins${suffix}.ecsv`;

const withPixels = (
  takes: readonly string[],
  reader: (sources: SourceFile[], flags: ImportFlags, warn: Warn) => BinnedPixels,
): Format => ({
  takes,
  async convert(paths, flags, warn) {
    const options = optionsOf(flags, warn);
    const { pixels, moments } = reader(await Promise.all(paths.map(read)), flags, warn);
    const { data, ...placed } = placeMoments(pixels, moments, options);
    return {
      files: [[tableName(flags), writeGaussHermite(data, options.psf)]],
      placed: { ...placed, maps: data.values },
    };
  },
});

const mgeFile = async (path: string, suffix = '') =>
  [`mge${suffix}.ecsv`, writeMge(readAnyMge(await read(path)))] as const;

const FORMATS: Record<string, Format> = {
  califa: withPixels(['FILE'], ([file]) => readCalifa(file)),
  atlas3d: withPixels(['KINEMATICS', 'CUBE'], ([kinematics, cube]) => readAtlas3d(kinematics, cube)),
  nifs: withPixels(['KINEMATICS', 'PIXELS'], ([kinematics, pixels], _flags, warn) =>
    readNifs(kinematics, pixels, warn),
  ),
  table: withPixels(['BINS', '[PIXELS]'], ([bins, pixels], flags, warn) =>
    readTables(bins, pixels, renamedColumns(flags), warn),
  ),
  'bayes-losvd': {
    takes: ['FILE'],
    async convert([path], flags, warn) {
      const options = { ...optionsOf(flags, warn), centreArcsec: numbersOf('--center', flags.center, 2, '0.8,0') };
      const { table, data, ...placed } = await withHdf5(path, "BayesLOSVD's file of results", (source) =>
        convertBayesLosvd(source, options),
      );
      const { velocityKmS, sigmaKmS } = velocityProfile(data);
      return {
        files: [[`bayes_losvd_kins${flags.suffix}.ecsv`, table]],
        placed: { ...placed, maps: [velocityKmS, sigmaKmS] },
      };
    },
  },
  'old-kinematics': {
    takes: ['FILE'],
    async convert([path], flags, warn) {
      const data = checkedMoments(readOldKinematics(await read(path), warn), { orders: ordersOf(flags), warn });
      return { files: [[tableName(flags), writeGaussHermite(data, psfOf(flags))]] };
    },
  },
  mge: { takes: ['FILE'], convert: async ([path], { suffix }) => ({ files: [await mgeFile(path, suffix)] }) },
  psf: {
    takes: ['TABLE'],
    convert: async ([path], flags) => ({
      files: [
        [`${basename(path).replace(/\.[^.]*$/, '')}${flags.suffix}.ecsv`, withPsf(await read(path), psfOf(flags))],
      ],
    }),
  },
};

const WITH_PIXELS = ['califa', 'atlas3d', 'nifs', 'table'];
const PLACED = [...WITH_PIXELS, 'bayes-losvd'];
/** A flag that would do nothing is refused, since its user expects something of it. */
const FORMATS_OF_FLAG = {
  psf: [...PLACED, 'old-kinematics', 'psf'],
  psfFwhm: [...PLACED, 'old-kinematics', 'psf'],
  mge: [...PLACED, 'old-kinematics', 'psf'],
  pa: PLACED,
  fitPa: PLACED,
  offset: PLACED,
  vSystemic: PLACED,
  vOffset: WITH_PIXELS,
  ngh: [...WITH_PIXELS, 'old-kinematics'],
  columns: ['table'],
  center: ['bayes-losvd'],
};

export interface Imported {
  readonly files: readonly string[];
  /** The rest is given only for formats that have pixels. */
  readonly spatialBins?: number;
  readonly aperture?: Aperture;
  readonly positionAngleDeg?: number;
  readonly positionAngleErrorDeg?: number;
  readonly systemicKmS?: number;
}

export async function importFiles(name: string, paths: string[], flags: ImportFlags, warn: Warn): Promise<Imported> {
  const { takes, convert } = Object.hasOwn(FORMATS, name)
    ? FORMATS[name]
    : fail(name, 'there is no such format', `Give one of ${Object.keys(FORMATS).join(', ')}`);
  if (paths.length > takes.length || paths.length < takes.filter((file) => !file.startsWith('[')).length)
    fail(
      name,
      `it is given ${paths.length} file${paths.length === 1 ? '' : 's'}`,
      `Write: orbitfan import ${name} ${takes.join(' ')}`,
    );
  for (const [flag, formats] of Object.entries(FORMATS_OF_FLAG))
    if (flag in flags && !formats.includes(name))
      fail(flagName(flag), `it has no effect on ${name}`, `It is for ${formats.join(', ')}`);
  if (!flags.figure && !PLACED.includes(name))
    fail('--no-figure', `it has no effect on ${name}`, `It is for ${PLACED.join(', ')}`);
  const { output, suffix } = flags;
  if (/[/\\\p{Cc}]/u.test(suffix))
    fail('--suffix', `it is ${quote(suffix)}`, 'Give a part of a file name, such as _muse');

  const { files: tables, placed } = await convert(paths, flags, warn);
  const all = new Map([...tables, ...(flags.mge ? [await mgeFile(flags.mge)] : [])]);
  if (placed)
    all
      .set(`aperture${suffix}.dat`, writeAperture(placed.footprint.aperture))
      .set(`bins${suffix}.dat`, writeBins(placed.footprint.binOfPixel));
  const files = await writeNewFiles(output, all, flags.force);
  if (!placed) return { files };

  const { footprint, fitted, systemicKmS, maps } = placed;
  if (flags.figure) {
    files.push(join(output, `kinmaps${suffix}.png`));
    await writeResult(files[files.length - 1], await rendered(orientationFigure(footprint, maps), 'png', 150));
  }
  const { aperture, spatialBins } = footprint;
  const positionAngleDeg = 90 - aperture.angleDeg;
  return { files, spatialBins, aperture, positionAngleDeg, positionAngleErrorDeg: fitted?.errorDeg, systemicKmS };
}
