import { join } from 'node:path';
import { type RunOptions, run } from './local/run.ts';
import { ProgressBar } from './progress-bar.ts';
import { summaryLines } from './summary-text.ts';
import { show } from './terminal.ts';

export async function runCommand(config: string, options: RunOptions & { json?: boolean }): Promise<void> {
  const bar = new ProgressBar();
  const interruption = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => interruption.abort());
  const result = await run(config, {
    ...options,
    signal: interruption.signal,
    onProgress: (progress) => bar.update(progress),
    onWarning: (message) => bar.line(`warning: ${message}`),
  }).finally(() => bar.clear());
  show(options.json, result, () => [...summaryLines(result), `All models: ${join(result.output, result.tableFile)}`]);
  if (result.models.done === 0) process.exitCode = 1;
}
