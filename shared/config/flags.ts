/** Options that come from a command line or from the API. */
import type * as z from 'zod';
import { flagName, InputError } from '../errors.ts';
import { quote } from '../formats/text.ts';

export function refuseOption(key: string, problem: string, cure: string): never {
  throw new InputError([{ file: flagName(key), problem, cure }]);
}

/** Refuses the first of these options that is given: its user expects something of it, and would not get it. */
export function refuseIdle(options: object, circumstance: string, cure = 'Leave it out'): void {
  const idle = Object.entries(options).find(([, value]) => value !== undefined);
  if (idle) refuseOption(idle[0], `it has no effect ${circumstance}`, cure);
}

export function readFlags<Schema extends z.ZodType>(schema: Schema, given: object, page: string): z.output<Schema> {
  const result = schema.safeParse(given);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  if (issue.code === 'unrecognized_keys') return refuseOption(issue.keys[0], 'there is no such option', `See ${page}`);
  const key = String(issue.path[0]);
  return refuseOption(key, `it is ${quote(String(Reflect.get(given, key)))}`, issue.message);
}
