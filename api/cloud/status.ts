/** The state of a run on AWS, with its models as they are now. */

import type { RunStatus } from '../../functions/aws/run-status.ts';
import { describeModels, type ModelSummary, summarise } from '../../shared/pipeline/finish.ts';
import { type Selection, select } from '../../shared/pipeline/results.ts';
import type { SurveySummary } from '../../shared/pipeline/survey-results.ts';
import { asOf } from '../../shared/search/model-row.ts';
import { readStudy } from '../../shared/store/frozen-study.ts';
import type { Deployment } from './deployment.ts';

export type LiveStatus = RunStatus & { selected: ModelSummary[]; survey?: SurveySummary };

/** With the models as they are now, rather than as of the last wave. */
export async function withLiveSummary(
  deployment: Deployment,
  status: RunStatus,
  selection: Selection = { best: 0 },
): Promise<LiveStatus> {
  if (!status.configId) return { ...status, selected: [] };
  const { blobs, table } = deployment.ports(status.name);
  if (status.isSurvey) return { ...status, selected: [], survey: await deployment.surveySummary(status.name) };
  const frozen = await readStudy(blobs, status.configId);
  const { study, fitKey } = frozen;
  const rows = asOf(fitKey, await table.list());
  return {
    ...status,
    summary: { ...summarise(frozen, rows, status.summary?.stop), cost: status.cost },
    selected: describeModels(study, select(study, rows, selection)),
  };
}
