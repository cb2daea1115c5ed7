/** report.html of a survey: the index of its galaxies' own reports. */

import {
  type GalaxyResult,
  type SurveySummary,
  shownValue,
  stateCounts,
  storeSurveySummary,
} from '../pipeline/survey-results.ts';
import { galaxyFolder, REPORT } from '../store/keys.ts';
import type { BlobStore } from '../store/ports.ts';
import { type Cell, costText, html, numberCell, page, rounded, sortableTable } from './page.ts';

function galaxyRow(
  { name, state, reason, summary, cost, hasReport }: GalaxyResult,
  parameters: readonly string[],
): Cell[] {
  const { best, models, observations = 1 } = summary ?? {};
  const parameterCell = (parameter: string): Cell => {
    const { value = Number.NaN, range } = shownValue(summary, parameter);
    const ends =
      range &&
      `${rounded(range.low, 3)}${range.isLowBounded ? '' : '?'} to ${rounded(range.high, 3)}${range.isHighBounded ? '' : '?'}`;
    return numberCell(value, html`${rounded(value, 3)}${ends && html` <span class="note">(${ends})</span>`}`);
  };
  return [
    { shown: hasReport ? html`<a href="${galaxyFolder(encodeURIComponent(name))}/${REPORT}">${name}</a>` : name },
    { shown: state },
    ...parameters.map(parameterCell),
    numberCell(best ? best.kinchi2 / observations : Number.NaN, best ? (best.kinchi2 / observations).toFixed(2) : '–'),
    numberCell(models?.done ?? 0),
    numberCell(summary ? summary.cautions.length : Number.NaN),
    numberCell(cost.usd ?? cost.cpuHours ?? Number.NaN, summary ? costText({ ...cost, budgetUsd: undefined }) : '–'),
    { shown: reason },
  ];
}

export function surveyPage({ name, galaxies, cost }: SurveySummary): Uint8Array {
  const parameters = [
    ...new Set(galaxies.flatMap(({ summary }) => summary?.ranges.map(({ parameter }) => parameter) ?? [])),
  ];
  const bad = galaxies.filter(({ state }) => state === 'refused' || state === 'failed');
  const cautions = galaxies.flatMap(
    (galaxy) => galaxy.summary?.cautions.map((caution) => html`<li><b>${galaxy.name}</b>: ${caution}.`) ?? [],
  );
  const counts = Object.entries(stateCounts(galaxies)).map(([state, count]) => `${count} ${state}`);
  const body = html`<dl><dt>Galaxies<dd>${galaxies.length}: ${counts.join(', ')}<dt>Cost<dd>${costText(cost)}</dl>
${bad.length > 0 && html`<h2>Without a result</h2><ul class="warnings">${bad.map((galaxy) => html`<li><b>${galaxy.name}</b>: ${galaxy.reason}`)}</ul>`}
<h2>Galaxies</h2><p class="note">Physical values. A range spans the models within √(2N) of the best; “?” marks an end that no worse model bounds. ${galaxies.some(({ summary }) => summary?.effort) && 'Under inference_settings they are the median and the 68% interval instead. '}Click a heading to sort.</p>
${sortableTable(
  ['galaxy', 'state', ...parameters, 'kinchi2/N', 'models', 'cautions', 'cost', 'why it stopped'],
  galaxies.map((galaxy) => galaxyRow(galaxy, parameters)),
)}
${cautions.length > 0 && html`<h2>Before you publish</h2><ul class="warnings">${cautions}</ul>`}`;
  return page(name, body);
}

/** Writes a survey's state, its table and its page. */
export async function publishSurvey(blobs: BlobStore, summary: SurveySummary): Promise<void> {
  await Promise.all([storeSurveySummary(blobs, summary), blobs.put(REPORT, surveyPage(summary))]);
}
