/** The stack's context settings, as in `npx cdk deploy -c concurrency=800`. */
import type { Node } from 'constructs';
import * as z from 'zod';
import { cloudSettings } from '../shared/cost/cloud-settings.ts';

const schema = cloudSettings.safeExtend({
  stackName: z
    .string()
    .regex(/^[A-Za-z][A-Za-z0-9-]{0,40}$/)
    .default('Orbitfan'),
  /** The folder of the modules that `Chi2Ext` may name. */
  extensions: z.string().default('extensions'),
  alarmEmail: z.email().optional(),
});

export type Settings = z.output<typeof schema>;

export function readSettings(node: Node): Settings {
  const result = schema.safeParse(
    Object.fromEntries(Object.keys(schema.shape).map((key) => [key, node.tryGetContext(key)])),
  );
  if (result.success) return result.data;
  throw new Error(`A context setting is not valid:\n${z.prettifyError(result.error)}`);
}

/** For the functions and the command. */
export const settingsJson = (settings: Settings): string => JSON.stringify(cloudSettings.parse(settings));
