/** The stack's context settings, as in `npx cdk deploy -c concurrency=800`. The defaults fit a new account's quotas. */
import type { Node } from 'constructs';
import * as z from 'zod';

const whole = (least: number, most: number, otherwise: number) =>
  z.coerce.number().int().min(least).max(most).default(otherwise);

const schema = z
  .object({
    stackName: z
      .string()
      .regex(/^[A-Za-z][A-Za-z0-9-]{0,40}$/)
      .default('Orbitfan'),
    /** A new account may run as few as 10 functions at once, and intake can take two of them. */
    concurrency: whole(1, 10_000, 8),
    /** Lambda gives one whole core at 1,769 MB, and one thread gains nothing from more. */
    memoryMb: whole(512, 10_240, 1769),
    solveMemoryMb: whole(512, 10_240, 3008),
    timeoutSeconds: whole(5, 900, 600),
    taskSeconds: z.coerce.number().positive().default(30),
    logRetentionDays: z.coerce
      .number()
      .pipe(z.literal([1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365]))
      .default(30),
    /** 0 keeps libraries for ever. */
    libraryRetentionDays: whole(0, 36_500, 30),
    /** The folder of the modules that `Chi2Ext` may name. */
    extensions: z.string().default('extensions'),
    alarmEmail: z.email().optional(),
  })
  .refine(({ taskSeconds, timeoutSeconds }) => 4 * taskSeconds <= timeoutSeconds, {
    path: ['taskSeconds'],
    error: 'Keep it at a quarter of timeoutSeconds or less, since some orbits take longer than others',
  });

export type Settings = z.output<typeof schema>;

export function readSettings(node: Node): Settings {
  const result = schema.safeParse(
    Object.fromEntries(Object.keys(schema.shape).map((key) => [key, node.tryGetContext(key)])),
  );
  if (result.success) return result.data;
  throw new Error(`A context setting is not valid:\n${z.prettifyError(result.error)}`);
}
