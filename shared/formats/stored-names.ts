/** Lets the code rename a field of a released format. `names` maps each name in the code to the stored one. */

type Names = Readonly<Record<string, string>>;

export const toStoredNames = (record: object, names: Names): object =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [names[key] ?? key, value]));

export const fromStoredNames = <T>(record: object, names: Names): T =>
  toStoredNames(record, Object.fromEntries(Object.entries(names).map(([own, stored]) => [stored, own]))) as T;
