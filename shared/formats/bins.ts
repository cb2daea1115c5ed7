import { type Fault, InputError } from '../errors.ts';
import { parseNumber, quote, readLines, refuse, type SourceFile } from './text.ts';

export interface BinFile {
  readonly file: string;
  /** The line that states the number of pixels. */
  readonly countLine: number;
  /** For each pixel, x fastest: its spatial bin counted from 1, or 0 for none. */
  readonly binOfPixel: Int32Array;
  /** The line on which each bin first appears. */
  readonly lineOfBin: ReadonlyMap<number, number>;
}

export function readBins(source: SourceFile): BinFile {
  const file = source.name;
  const faults: Fault[] = [];
  const lineOfBin = new Map<number, number>();
  const ids: number[] = [];
  let stated: { count: number; line: number } | undefined;
  for (const { number: line, text } of readLines(source)) {
    for (const word of text.replace(/[#!].*/, '').match(/[^\s,;"]+/g) ?? []) {
      const value = /^\d{1,9}$/.test(word) ? Number(word) : parseNumber(word);
      if (value === undefined || !Number.isInteger(value) || value < 0 || value > 1e9) {
        // Text after the last pixel is a note.
        if (value === undefined && ids.length === stated?.count) break;
        const cure = 'Use 0 for an unused pixel, and otherwise the row of the table counted from 1';
        faults.push({ file, line, problem: `${quote(word)} is not a bin number`, cure });
      } else if (stated) {
        ids.push(value);
        if (value > 0 && !lineOfBin.has(value)) lineOfBin.set(value, line);
      } else stated = { count: value, line };
    }
  }
  refuse(faults);
  if (stated?.count !== ids.length) {
    const problem = stated ? `the file announces ${stated.count} pixels but lists ${ids.length}` : 'the file is empty';
    const cure = 'Give the number of pixels, then one bin number for each';
    throw new InputError([{ file, line: stated?.line ?? 1, problem, cure }]);
  }
  return { file, countLine: stated.line, binOfPixel: Int32Array.from(ids), lineOfBin };
}

export function writeBins(binOfPixel: Int32Array): Uint8Array {
  const lines = ['#Counterrotation_binning_version_1', String(binOfPixel.length)];
  for (let i = 0; i < binOfPixel.length; i += 10) lines.push(binOfPixel.subarray(i, i + 10).join(' '));
  return new TextEncoder().encode(`${lines.join('\n')}\n`);
}
