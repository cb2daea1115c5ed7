import { InputError } from '../errors.ts';
import { MAX_PIXELS } from './limits.ts';
import { parseNumber, quote, readLines, type SourceFile } from './text.ts';

/** A rectangular grid of pixels on the sky. */
export interface Aperture {
  /** Outer corner of the first pixel, from the galaxy's centre. */
  readonly minXArcsec: number;
  readonly minYArcsec: number;
  readonly sizeXArcsec: number;
  readonly sizeYArcsec: number;
  /** Counter-clockwise from the galaxy's major axis to the grid's x axis: 90° − position angle. */
  readonly angleDeg: number;
  readonly pixelsX: number;
  readonly pixelsY: number;
}

const LAYOUT = 'The four lines are "min_x min_y", "size_x size_y", "angle" and "nx ny"';

export function readAperture(source: SourceFile): Aperture {
  const lines = readLines(source).filter(({ text }) => !text.startsWith('#'));
  const fail = (index: number, problem: string, cure: string): never => {
    throw new InputError([{ file: source.name, line: (lines[index] ?? lines.at(-1))?.number ?? 1, problem, cure }]);
  };
  // Words after the numbers, and lines after the fourth, are notes.
  const [corner, size, angle, pixels] = [2, 2, 1, 2].map((count, index) => {
    if (index >= lines.length) return fail(index, `the file ends after ${lines.length} of its four lines`, LAYOUT);
    const words = lines[index].text.replace(/[#!].*/, '').split(/[\s,;]+/);
    const numbers = words.map((word) => parseNumber(word.replace(/^"(.*)"$/, '$1')));
    const leading = numbers.slice(0, [...numbers, undefined].indexOf(undefined)).map(Number);
    if (leading.length !== count) {
      const problem = `expected ${count === 1 ? 'one number' : 'two numbers'}, found ${quote(lines[index].text)}`;
      fail(index, problem, `${LAYOUT}, with points for decimals`);
    }
    return leading;
  });
  if (size.some((extent) => extent <= 0))
    fail(1, `the size is ${size.join(' by ')}`, 'Give two positive extents in arcsec');
  if (pixels.some((count) => !Number.isInteger(count) || count < 1)) {
    fail(3, `the grid has ${pixels.join(' by ')} pixels`, 'Give two positive whole numbers');
  }
  if ((pixels[0] + 2) * (pixels[1] + 2) > MAX_PIXELS) {
    fail(3, `the grid has ${pixels.join(' by ')} pixels`, `Crop or rebin it to fewer than ${MAX_PIXELS} pixels`);
  }
  return {
    minXArcsec: corner[0],
    minYArcsec: corner[1],
    sizeXArcsec: size[0],
    sizeYArcsec: size[1],
    angleDeg: angle[0],
    pixelsX: pixels[0],
    pixelsY: pixels[1],
  };
}

export function writeAperture(aperture: Aperture): Uint8Array {
  const lines = [
    '#counter_rotation_boxed_aperturefile_version_2',
    `${aperture.minXArcsec} ${aperture.minYArcsec}`,
    `${aperture.sizeXArcsec} ${aperture.sizeYArcsec}`,
    `${aperture.angleDeg}`,
    `${aperture.pixelsX} ${aperture.pixelsY}`,
  ];
  return new TextEncoder().encode(`${lines.join('\n')}\n`);
}

/** In arcsec, for a pixel counted with x fastest. */
export const pixelCentre = (
  { minXArcsec, minYArcsec, sizeXArcsec, sizeYArcsec, pixelsX, pixelsY }: Aperture,
  pixel: number,
): [x: number, y: number] => [
  minXArcsec + (((pixel % pixelsX) + 0.5) * sizeXArcsec) / pixelsX,
  minYArcsec + ((Math.floor(pixel / pixelsX) + 0.5) * sizeYArcsec) / pixelsY,
];
