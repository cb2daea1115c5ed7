/** The surrogate's intervals, for a table that any generator has filled. */

import { InputError } from '../errors.ts';
import { intervalOf, type Marginal, marginalsOf } from '../search/intervals.ts';
import { triedOf } from '../search/model-row.ts';
import { unboundedEnds } from '../search/ranges.ts';
import { searchOf } from '../search/search.ts';
import { ANALYSIS } from '../store/keys.ts';
import { metaOf } from './ensemble-tables.ts';
import type { Options } from './options.ts';
import type { Results } from './results.ts';
import { type Analysis, floats, texts } from './table.ts';

export function marginalsIn(results: Results, options: Options): Marginal[] {
  const study = results.study(options);
  const marginals = marginalsOf(searchOf(study, '', results.rows), triedOf(study, results.rows));
  if (marginals) return marginals;
  const problem =
    'it has no free parameter, or too few libraries with a model on either side of their best ml, to give intervals';
  throw new InputError([{ file: study.name, problem, cure: 'Extend the run with generator_type: Surrogate' }]);
}

export const intervalTable: Analysis = async (results, options) => {
  const marginals = marginalsIn(results, options);
  const intervals = marginals.map(intervalOf);
  const unbounded = intervals.map((interval) => unboundedEnds(interval).join('+') || '-');
  const columns = [
    texts(
      'parameter',
      intervals.map(({ parameter }) => parameter),
    ),
    ...(['median', 'low68', 'high68', 'low95', 'high95'] as const).map((key) =>
      floats(
        key,
        intervals.map((interval) => interval[key]),
      ),
    ),
    texts(
      'unit',
      marginals.map(({ axis }) => axis.parameter.rule.unit ?? '-'),
    ),
    texts('unbounded', unbounded),
  ];
  return [{ folder: ANALYSIS, name: 'intervals', columns, meta: metaOf(results, options) }];
};
