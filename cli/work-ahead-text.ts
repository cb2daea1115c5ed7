/** The work and the cost ahead, for `check` and for `cloud submit`. */
import type { Budget } from '../shared/config/study.ts';
import { dollars } from '../shared/cost/prices.ts';
import { describeFault } from '../shared/errors.ts';
import type { WorkAhead } from '../shared/preflight/check-result.ts';
import type { SurveyCheckResult } from '../shared/preflight/survey-check.ts';
import { counted, duration, printable, warn } from './terminal.ts';

export function workAheadRows({ firstBatch, cloud, cloudAtLimit }: WorkAhead, { usd, cpuHours }: Budget): string[][] {
  const limits = [usd && `${dollars(usd)} on AWS`, cpuHours && `${duration(3600 * cpuHours)} of CPU here`].filter(
    Boolean,
  );
  return [
    [
      'first batch',
      `${counted(firstBatch.models, 'model')} on ${counted(firstBatch.libraries, 'library', 'libraries')}, about ${duration(firstBatch.cpuSeconds)} of CPU`,
    ],
    [
      'on AWS',
      `about ${dollars(cloud.usd)} and ${duration(cloud.seconds)}, with ${counted(cloud.concurrency, 'function')} at once`,
    ],
    ...(cloudAtLimit
      ? [
          [
            '',
            `and for a search of ${counted(cloudAtLimit.models, 'model')}, about ${dollars(cloudAtLimit.usd)} and ${duration(cloudAtLimit.seconds)}`,
          ],
        ]
      : []),
    ...(limits.length > 0
      ? [['budget', limits.join(', ') + (usd && usd < cloud.usd ? '; that will not pay for the first batch' : '')]]
      : []),
  ];
}

export function reportGalaxies(
  { galaxies, warnings: general }: SurveyCheckResult,
  faultWord: 'error' | 'warning',
): void {
  warn(general);
  for (const { name, faults, warnings } of galaxies) {
    for (const warning of warnings) console.error(printable(`warning: ${name}: ${describeFault(warning)}`));
    for (const fault of faults) console.error(printable(`${faultWord}: ${name}: ${describeFault(fault)}`));
  }
}
