/** Particles in a text table, in solar masses, kpc and km/s. It is read line by line, since there can be millions. */
import { gunzipSync } from 'fflate';
import { type Fault, InputError, messageOf } from '../errors.ts';
import { isContent } from './cells.ts';
import { KM_PER_S, KM2_PER_S2, KPC, SOLAR_MASSES } from './column-units.ts';
import { findColumn, fold, headerLine, readRaggedTable, unitFactor } from './ecsv-reader.ts';
import { decodeText, parseNumber, quote, refuse, type SourceFile } from './text.ts';

export const PARTICLE_TYPES = ['stars', 'dark_matter', 'gas'] as const;

const UNITS = {
  m: SOLAR_MASSES,
  x: KPC,
  y: KPC,
  z: KPC,
  vx: KM_PER_S,
  vy: KM_PER_S,
  vz: KM_PER_S,
  potential: KM2_PER_S2,
};
export type ParticleColumn = keyof typeof UNITS;

export interface Snapshot<Name extends ParticleColumn> {
  readonly file: string;
  /** Places in PARTICLE_TYPES. Without a column ptype, all are stars. */
  readonly types: Uint8Array;
  readonly columns: Record<Name, Float64Array> & Partial<Record<ParticleColumn, Float64Array>>;
}

/** What a string can hold. */
export const MAX_SNAPSHOT_BYTES = 5e8;
const MAX_FAULTS = 20;
const TYPE_WORDS = new Map(
  [...PARTICLE_TYPES.entries()].flatMap(([type, word]): [string, number][] => [
    [word, type],
    [String(type), type],
  ]),
);

function unpacked(source: SourceFile): SourceFile {
  const { name, bytes } = source;
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return source;
  try {
    // Its last four bytes give its size.
    if (Buffer.from(bytes.subarray(-4)).readUInt32LE() > MAX_SNAPSHOT_BYTES)
      throw new Error(`it is cut short, or holds over ${MAX_SNAPSHOT_BYTES / 1e6} MB`);
    return { name, bytes: gunzipSync(bytes) };
  } catch (error) {
    throw new InputError([
      { file: name, problem: `it cannot be unpacked (${messageOf(error)})`, cure: 'Check that it is whole' },
    ]);
  }
}

export function readSnapshot<Name extends ParticleColumn>(
  source: SourceFile,
  required: readonly Name[],
  optional: readonly ParticleColumn[] = [],
): Snapshot<Name> {
  const file = source.name;
  const text = `${decodeText(unpacked(source))}\n`;
  const top = text.slice(0, text.indexOf('\n', Math.min(text.length - 1, 20_000)));
  const table = readRaggedTable({ name: file, bytes: new TextEncoder().encode(top) });
  const faults: Fault[] = [];
  const fault = (line: number, problem: string, cure: string): number => faults.push({ file, line, problem, cure });
  let capacity = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) capacity++;
  const wanted = [...required, ...optional.filter((name) => findColumn(table, name) >= 0)].map((name) => {
    const [index, unit] = [findColumn(table, name), table.units.get(name)];
    const factor = unit === undefined ? 1 : unitFactor(unit, UNITS[name]);
    if (index < 0)
      fault(table.namesLine, `there is no column ${name}`, `The table needs the columns ${required.join(', ')}`);
    if (factor === undefined)
      fault(
        headerLine(table, name),
        `column ${name} is in ${quote(unit ?? '')}`,
        `Convert it to ${Object.keys(UNITS[name])[0]} and correct the header`,
      );
    return { name, index, factor: factor ?? 1, values: new Float64Array(capacity) };
  });
  refuse(faults);

  const [typeColumn, types] = [findColumn(table, 'ptype'), new Uint8Array(capacity)];
  const separator = [',', ';'].find((mark) => top.split('\n')[table.namesLine - 1].includes(mark)) ?? /\s+/;
  const bare = (cell = ''): string => cell.trim().replace(/^"(.*)"$/, '$1');
  let count = 0;
  for (let [start, line] = [0, 1]; start < text.length && faults.length < MAX_FAULTS; line++) {
    const end = text.indexOf('\n', start);
    const row = text.slice(start, end).trim();
    start = end + 1;
    if (line <= table.namesLine || !isContent({ number: line, text: row })) continue;
    const cells = row.split(separator);
    if (cells.length < table.names.length || cells.slice(table.names.length).join('').match(/^[^#]/)) {
      fault(
        line,
        `this row has ${cells.length} values, but line ${table.namesLine} names ${table.names.length} columns`,
        'Give every row one value for each column',
      );
      continue;
    }
    for (const { name, index, factor, values } of wanted) {
      const value =
        (Number.isFinite(Number(cells[index])) && Number.parseFloat(cells[index])) || parseNumber(bare(cells[index]));
      if (value === undefined || (name === 'm' && value < 0))
        fault(
          line,
          `${name} is ${quote(cells[index])}`,
          `Write a finite number${name === 'm' ? ', 0 or more' : ''}, or remove the particle`,
        );
      values[count] = factor * (value ?? 0);
    }
    const type =
      typeColumn < 0 ? 0 : (TYPE_WORDS.get(cells[typeColumn]) ?? TYPE_WORDS.get(fold(bare(cells[typeColumn]))));
    if (type === undefined)
      fault(line, `ptype is ${quote(cells[typeColumn])}`, `Give one of ${PARTICLE_TYPES.join(', ')}`);
    types[count++] = type ?? 0;
  }
  if (count === 0) fault(table.namesLine, 'it has no particles', 'Add a row for each');
  refuse(faults);
  const columns = Object.fromEntries(wanted.map(({ name, values }) => [name, values.subarray(0, count)]));
  return { file, types: types.subarray(0, count), columns: columns as Snapshot<Name>['columns'] };
}
