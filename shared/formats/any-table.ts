/** Columns of numbers from FITS, CSV or ECSV alike. */
import { type Fault, InputError } from '../errors.ts';
import { findColumn, fold, numericColumns, readEcsv, type UnitFactors, unitFactor } from './ecsv-reader.ts';
import { type FitsTable, isFits, readFitsTables } from './fits.ts';
import { quote, type SourceFile } from './text.ts';

export interface AnyTable {
  readonly file: string;
  readonly names: readonly string[];
  has(name: string): boolean;
  /** In our units; without `factors`, in whatever it has. Only FITS can give NaN. */
  numbers(name: string, factors?: UnitFactors): Float64Array;
  /** Makes a fault that points at a row, counted from 0. */
  fault(row: number, problem: string, cure: string): Fault;
}

function fromFits(file: string, { columns, extension }: FitsTable): AnyTable {
  const find = (name: string) =>
    columns.find((column) => column.name === name) ?? columns.find((column) => fold(column.name) === fold(name));
  const fail = (problem: string, cure: string): never => {
    throw new InputError([{ file, problem: `in extension ${extension}, ${problem}`, cure }]);
  };
  return {
    file,
    names: columns.map(({ name }) => name),
    has: (name) => find(name) !== undefined,
    numbers(name, factors) {
      const column = find(name);
      const values = column?.read() ?? fail(`there is no column ${name} of numbers`, 'Check that it is the right file');
      const factor = factors && column?.unit ? unitFactor(column.unit, factors) : 1;
      if (factor === undefined)
        return fail(
          `column ${name} is in ${quote(column?.unit ?? '')}`,
          `Convert it to ${Object.keys(factors ?? {})[0] ?? 'a pure number'} and correct TUNIT`,
        );
      return values.map((value) => value * factor);
    },
    fault: (row, problem, cure) => ({ file, problem: `in row ${row + 1} of extension ${extension}, ${problem}`, cure }),
  };
}

function fromText(source: SourceFile): AnyTable {
  const table = readEcsv(source);
  return {
    file: table.file,
    names: table.names,
    has: (name) => findColumn(table, name) >= 0,
    numbers: (name, factors) =>
      numericColumns(factors ? table : { ...table, units: new Map() }, { [name]: factors ?? {} })[name],
    fault: (row, problem, cure) => ({ file: table.file, line: table.rows[row]?.line, problem, cure }),
  };
}

/** The first table in the file that has these columns. An inner list holds names of which one will do. */
export function tableWith(source: SourceFile, wanted: readonly (string | readonly string[])[], cure: string): AnyTable {
  const tables = isFits(source)
    ? readFitsTables(source).map((table) => fromFits(source.name, table))
    : [fromText(source)];
  const missingFrom = (table?: AnyTable): string[] =>
    wanted
      .map((names) => [names].flat())
      .filter((names) => !names.some((name) => table?.has(name)))
      .map(([name]) => name);
  const [nearest] = tables.toSorted((a, b) => missingFrom(a).length - missingFrom(b).length);
  if (nearest && missingFrom(nearest).length === 0) return nearest;
  const problem = `there is no column ${missingFrom(nearest).join(', ')}${nearest ? `, only ${nearest.names.slice(0, 40).join(', ')}` : ', nor any table'}`;
  throw new InputError([{ file: source.name, problem, cure }]);
}
