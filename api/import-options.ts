/** The flags of `import`, as the converters want them. */
import type { MomentOptions } from '../shared/conversion/binned-moments.ts';
import { InputError } from '../shared/errors.ts';
import { parseNumber, quote } from '../shared/formats/text.ts';
import type { Psf } from '../shared/galaxy/sky.ts';
import { sum } from '../shared/numerics/arrays.ts';

export interface ImportFlags
  extends Partial<
    Record<'psf' | 'psfFwhm' | 'pa' | 'offset' | 'center' | 'vSystemic' | 'vOffset' | 'ngh' | 'columns' | 'mge', string>
  > {
  readonly output: string;
  readonly suffix: string;
  readonly fitPa?: boolean;
  readonly figure: boolean;
  readonly force?: boolean;
  readonly json?: boolean;
}

export function fail(flag: string, problem: string, cure: string): never {
  throw new InputError([{ file: flag, problem, cure }]);
}

export function numbersOf(
  flag: string,
  text: string | undefined,
  count: number,
  example: string,
): number[] | undefined {
  const numbers = text?.split(',').map((word) => parseNumber(word) ?? Number.NaN);
  return !numbers || (numbers.length === count && numbers.every(Number.isFinite))
    ? numbers
    : fail(flag, `it is ${quote(text ?? '')}`, `Give it as in ${example}`);
}

const FWHM_PER_SIGMA = 2.355;

export function psfOf({ psf, psfFwhm }: Pick<ImportFlags, 'psf' | 'psfFwhm'>): Psf {
  const cure =
    'Give --psf SIGMA or --psf-fwhm FWHM in arcsec; for several Gaussians, each with its weight, as in 0.4:0.7,1.6:0.3';
  if ((psf === undefined) === (psfFwhm === undefined))
    fail('--psf', psf ? 'it is given twice' : 'no data file says what the PSF was', cure);
  const gaussians = (psf ?? psfFwhm ?? '').split(',').map((part) => {
    const [width, weight = 1, ...rest] = part.split(':').map((word) => parseNumber(word) ?? Number.NaN);
    return width >= 0 && weight > 0 && rest.length === 0
      ? { sigmaArcsec: psf ? width : width / FWHM_PER_SIGMA, weight }
      : fail('--psf', `it has ${quote(part)}`, cure);
  });
  const total = sum(gaussians.map(({ weight }) => weight));
  return Math.abs(total - 1) <= 1e-8 ? gaussians : fail('--psf', `its weights sum to ${total}`, 'Make them sum to 1');
}

export function ordersOf({ ngh }: ImportFlags): number | undefined {
  return ngh === undefined
    ? undefined
    : /^([2-9]|1[0-2])$/.test(ngh)
      ? Number(ngh)
      : fail('--ngh', `it is ${quote(ngh)}`, 'Give a whole number from 2 to 12');
}

export function optionsOf(flags: ImportFlags, warn: (message: string) => void): MomentOptions {
  const [pa] = numbersOf('--pa', flags.pa, 1, '126') ?? [];
  if (pa === undefined && !flags.fitPa)
    warn('the major axis is taken to lie along y; if it does not, give --pa or --fit-pa');
  const [x, y] = numbersOf('--offset', flags.offset, 2, '0.2,-0.1') ?? [0, 0];
  return {
    psf: psfOf(flags),
    positionAngleDeg: flags.fitPa ? 'fit' : (pa ?? 0),
    offsetArcsec: [x, y],
    orders: ordersOf(flags),
    systemicKmS: numbersOf('--v-systemic', flags.vSystemic, 1, '1764')?.[0],
    velocityOffsetKmS: numbersOf('--v-offset', flags.vOffset, 1, '-3')?.[0] ?? 0,
    warn,
  };
}

export const renamedColumns = ({ columns }: ImportFlags): Map<string, string> =>
  new Map(
    columns?.split(',').map((pair) => {
      const [, ours, theirs] =
        pair.trim().match(/^(x|y|bin|id|d?v|d?sigma|d?h\d+)=(.+)$/) ??
        fail(
          '--columns',
          `it has ${quote(pair)}`,
          'Give pairs such as v=VEL, for x, y, bin, id, v, dv, sigma, dsigma, h3, dh3 and so on',
        );
      return [ours, theirs];
    }),
  );
