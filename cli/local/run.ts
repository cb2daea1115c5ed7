/** Fits one galaxy on this machine. */
import { describeFault } from '../../shared/errors.ts';
import type { RunSummary } from '../../shared/pipeline/finish.ts';
import { readSpending, storeSpending } from '../../shared/pipeline/spending.ts';
import { localBench, localContext } from './context.ts';
import { CpuBudget } from './cpu-budget.ts';
import { drive } from './drive.ts';
import { asStorageError } from './file-errors.ts';
import { loadLocalStudy, resolveDirectory } from './input-files.ts';
import { begin, type Member, timedReview } from './member.ts';
import { claimOutput } from './output-folder.ts';
import { type RunOptions, requireValid } from './run-options.ts';
import { vetLocally } from './vetted-input.ts';

export interface RunResult extends RunSummary {
  readonly output: string;
  readonly tableFile: string;
  readonly hasReport: boolean;
}

/** Fits a configuration on this machine, resuming or extending whatever its output folder holds. */
export async function run(config: string, options: RunOptions = {}): Promise<RunResult> {
  requireValid(options);
  const since = process.cpuUsage();
  const { vetted, modules } = await vetLocally(await loadLocalStudy(config, options.input), config);
  const { study } = vetted;
  for (const warning of vetted.warnings) options.onWarning?.(describeFault(warning));
  const output = options.output ?? resolveDirectory(config, study.outputDirectory);
  using lock = claimOutput(output, study.tableFile);
  try {
    const context = localContext(output, localBench(modules));
    const budget = new CpuBudget(
      await readSpending(context.blobs),
      options.maxCpuHours ?? study.budget.cpuHours,
      since,
    );
    const first = await timedReview(context, await begin(context, vetted, options), { cost: budget.spending }, options);
    const member: Member = { output, context, spent: 0, capSeconds: Number.POSITIVE_INFINITY, ...first };
    const publish = (): Promise<void> => storeSpending(context.blobs, budget.spending);
    const { workers, solvingWorkers } = study;
    await drive(
      { members: [member], modules, budget, lock, workers, solvingWorkers, costOf: () => budget.spending, publish },
      options,
    );
    return {
      ...member.review.summary,
      output,
      tableFile: study.tableFile,
      hasReport: member.review.hasReport ?? false,
    };
  } catch (error) {
    throw asStorageError(error);
  }
}
