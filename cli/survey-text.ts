import { refuseIdle } from '../shared/config/flags.ts';
import { dollars } from '../shared/cost/prices.ts';
import { groupBy } from '../shared/numerics/arrays.ts';
import type { Selection } from '../shared/pipeline/results.ts';
import { type GalaxyResult, type SurveySummary, shownValue, stateCounts } from '../shared/pipeline/survey-results.ts';
import { rangeNote, rangeText, spendingLines } from './summary-text.ts';
import { aligned, chi2Text, counted, duration, figure } from './terminal.ts';

export const countsText = (counts: ReturnType<typeof stateCounts>): string =>
  Object.entries(counts)
    .map(([state, count]) => `${count} ${state}`)
    .join(', ');

function galaxyRow({ name, state, summary, cost }: GalaxyResult, parameters: readonly string[]): string[] {
  const { best, models, whichChi2 = 'chi2', stop } = summary ?? {};
  const cellOf = (parameter: string): string => {
    const { value, range } = shownValue(summary, parameter);
    return value === undefined ? '-' : `${figure(value)}${range ? ` (${rangeText(range)})` : ''}`;
  };
  return [
    name,
    state === 'finished' && stop ? `${state} (${stop.rule})` : state,
    models ? `${models.done}/${models.total - models.outside}` : '-',
    best ? `${chi2Text(best[whichChi2])}/${summary?.observations}` : '-',
    ...parameters.map(cellOf),
    [cost.usd && dollars(cost.usd), cost.cpuHours && duration(3600 * cost.cpuHours)].filter(Boolean).join(' + ') || '-',
  ];
}

/** A survey's status lists galaxies, not models. */
export function refuseSelection({ best, within }: Selection): void {
  refuseIdle({ best, within }, 'on a survey', 'Give it with the folder of one galaxy, under galaxies/');
}

const MAX_CAUTIONED_GALAXIES = 20;

function cautionLines(galaxies: readonly GalaxyResult[]): string[] {
  const cautioned = galaxies.filter(({ summary }) => summary?.cautions.length);
  const more = cautioned.length - MAX_CAUTIONED_GALAXIES;
  return [
    ...cautioned
      .slice(0, MAX_CAUTIONED_GALAXIES)
      .flatMap(({ name, summary }) => summary?.cautions.map((caution) => `Caution, ${name}: ${caution}.`) ?? []),
    ...(more > 0 ? [`The table's column cautions has those of ${counted(more, 'more galaxy', 'more galaxies')}.`] : []),
  ];
}

export function surveyLines({ name, galaxies, cost }: SurveySummary): string[] {
  const ranges = galaxies.flatMap(({ summary }) => summary?.ranges ?? []);
  const parameters = [...groupBy(ranges, ({ parameter }) => parameter).keys()];
  const deciding = [...new Set(galaxies.flatMap(({ summary }) => summary?.whichChi2 ?? []))].join(' or ') || 'chi2';

  return [
    `${name}: ${counted(galaxies.length, 'galaxy', 'galaxies')}; ${countsText(stateCounts(galaxies))}.`,
    ...aligned([
      ['galaxy', 'state', 'models', `${deciding}/N`, ...parameters, 'cost'],
      ...galaxies.map((galaxy) => galaxyRow(galaxy, parameters)),
    ]),
    ...rangeNote(galaxies.flatMap(({ summary }) => (summary?.effort ? [] : (summary?.ranges ?? [])))),
    ...(galaxies.some(({ summary }) => summary?.effort)
      ? ['Under inference_settings a value is the median, with its 68% interval; "?" marks an end that lo or hi sets.']
      : []),
    ...galaxies
      .filter(({ state }) => state === 'refused' || state === 'failed')
      .map((galaxy) => `${galaxy.name} ${galaxy.state}: ${galaxy.reason}`),
    ...cautionLines(galaxies),
    ...spendingLines(cost),
  ];
}
