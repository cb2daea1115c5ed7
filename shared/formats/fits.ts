/** Reads the tables in a FITS file (FITS Standard 4.0, sections 4, 7.2 and 7.3). Images are passed over. */
import { InputError } from '../errors.ts';
import { range } from '../numerics/arrays.ts';
import { parseNumber, quote, type SourceFile } from './text.ts';

export interface FitsColumn {
  readonly name: string;
  readonly unit?: string;
  /** Row after row, also where a row holds an array. NaN is a blank. Undefined unless it holds numbers. */
  read(): Float64Array | undefined;
}

export interface FitsTable {
  readonly extension: number;
  readonly columns: readonly FitsColumn[];
}

const [BLOCK, CARD] = [2880, 80];
const BYTES: Record<string, number> = {
  L: 1,
  X: 1 / 8,
  B: 1,
  I: 2,
  J: 4,
  K: 8,
  A: 1,
  E: 4,
  D: 8,
  C: 8,
  M: 16,
  P: 8,
  Q: 16,
};
const READERS: Record<string, (view: DataView, at: number) => number> = {
  B: (view, at) => view.getUint8(at),
  I: (view, at) => view.getInt16(at),
  J: (view, at) => view.getInt32(at),
  K: (view, at) => Number(view.getBigInt64(at)),
  E: (view, at) => view.getFloat32(at),
  D: (view, at) => view.getFloat64(at),
};

const ascii = (bytes: Uint8Array, from: number, length: number): string =>
  new TextDecoder('latin1').decode(bytes.subarray(from, from + length));

export const isFits = ({ bytes }: SourceFile): boolean => ascii(bytes, 0, 9) === 'SIMPLE  =';

function damaged(file: string, what: string): never {
  throw new InputError([{ file, problem: `this is no whole FITS file: ${what}`, cure: 'Download or write it again' }]);
}

class Header {
  /** Where its data begin. */
  readonly end: number;
  private readonly file: string;
  private readonly cards = new Map<string, string>();

  constructor({ name, bytes }: SourceFile, start: number) {
    this.file = name;
    let at = start;
    for (; ascii(bytes, at, 8) !== 'END     '; at += CARD) {
      if (at + CARD > bytes.length) damaged(name, 'a header has no end');
      const [, key, text, plain] = ascii(bytes, at, CARD).match(/^(.{8})= +(?:'((?:[^']|'')*)'|([^/]*))/s) ?? [];
      if (key) this.cards.set(key.trim(), (text?.replaceAll("''", "'") ?? plain).trim());
    }
    this.end = BLOCK * Math.ceil((at + CARD) / BLOCK);
  }

  text(key: string): string | undefined {
    return this.cards.get(key) || undefined;
  }

  number(key: string, otherwise?: number): number {
    const text = this.text(key);
    return (text === undefined ? otherwise : parseNumber(text)) ?? damaged(this.file, `${key} is ${quote(text ?? '')}`);
  }

  count(key: string, otherwise?: number, most = Number.MAX_SAFE_INTEGER): number {
    const value = this.number(key, otherwise);
    return Number.isInteger(value) && value >= 0 && value <= most ? value : damaged(this.file, `${key} is ${value}`);
  }
}

function columnsOf({ name: file, bytes }: SourceFile, header: Header): FitsColumn[] {
  const [rowBytes, rows, isBinary] = [
    header.count('NAXIS1'),
    header.count('NAXIS2', undefined, bytes.length),
    header.text('XTENSION') === 'BINTABLE',
  ];
  if (header.end + rowBytes * rows > bytes.length) damaged(file, 'a table is cut short');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  let next = 0;
  return range(header.count('TFIELDS', undefined, 999)).map((i) => {
    const key = (stem: string): string => `${stem}${i + 1}`;
    const [, before, type, after] =
      header.text(key('TFORM'))?.match(/^(\d*)([LXBIJKAEDCMPQF])(\d*)/) ?? damaged(file, `${key('TFORM')} is unknown`);
    const repeat = isBinary ? Number(before || 1) : 1;
    const [offset, width] = isBinary
      ? [next, Math.ceil(repeat * BYTES[type])]
      : [header.count(key('TBCOL')) - 1, Number(after)];
    next += width;
    if (!(offset >= 0 && offset + width <= rowBytes)) damaged(file, `column ${i + 1} lies outside its row`);
    const cell = isBinary
      ? READERS[type]
      : (_: DataView, at: number) => parseNumber(ascii(bytes, at, width)) ?? Number.NaN;
    const read = (): Float64Array | undefined => {
      if (!cell || type === 'A') return undefined;
      const [scale, zero, blank] = [
        header.number(key('TSCAL'), 1),
        header.number(key('TZERO'), 0),
        parseNumber(header.text(key('TNULL')) ?? ''),
      ];
      return new Float64Array(rows * repeat).map((_, n) => {
        const raw = cell(
          view,
          header.end + Math.floor(n / repeat) * rowBytes + offset + ((n % repeat) * width) / repeat,
        );
        return raw === blank ? Number.NaN : zero + scale * raw;
      });
    };
    return { name: header.text(key('TTYPE')) ?? key('col'), unit: header.text(key('TUNIT')), read };
  });
}

export function readFitsTables(source: SourceFile): FitsTable[] {
  const { name, bytes } = source;
  if (!isFits(source)) damaged(name, 'it does not begin with SIMPLE');
  const tables: FitsTable[] = [];
  for (let [at, extension] = [0, 0]; extension === 0 || ascii(bytes, at, 8) === 'XTENSION'; extension++) {
    const header = new Header(source, at);
    const axes = range(header.count('NAXIS', undefined, 999)).map((i) => header.count(`NAXIS${i + 1}`));
    const cells = axes.length > 0 ? axes.reduce((product, length) => product * length) : 0;
    const size =
      (Math.abs(header.number('BITPIX')) / 8) * header.count('GCOUNT', 1) * (header.count('PCOUNT', 0) + cells);
    if (!(header.end + size <= bytes.length)) damaged(name, `extension ${extension} is cut short`);
    if (/^(BIN)?TABLE$/.test(header.text('XTENSION') ?? ''))
      tables.push({ extension, columns: columnsOf(source, header) });
    at = header.end + BLOCK * Math.ceil(size / BLOCK);
  }
  return tables;
}
