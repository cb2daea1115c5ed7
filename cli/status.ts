import { orBestFive, type Selection } from '../shared/pipeline/results.ts';
import { openOutput } from './local/output.ts';
import { modelTableLines, summaryLines } from './summary-text.ts';
import { show } from './terminal.ts';

export async function statusCommand(output: string, options: Selection & { json?: boolean }): Promise<void> {
  const { summary, models } = await openOutput(output);
  const selected = models(orBestFive(options));
  show(options.json, { ...summary, selected }, () => [...summaryLines(summary), ...modelTableLines(selected, summary)]);
}
