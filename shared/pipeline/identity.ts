/** Identity is content: a key hashes all that determines a result and nothing else. */

import { DARK_TYPES } from '../config/component-types.ts';
import { columnName } from '../config/parameters.ts';
import type { Study, Values } from '../config/study.ts';
import { contentKey } from '../formats/envelope.ts';
import { ORBIT_ALGORITHM } from '../orbits/library-format.ts';

/** Raise it with any change that alters the chi² of a given library. */
const FIT_ALGORITHM = 1;

export interface Identity {
  /** All that bears on chi², other than the parameters' values. */
  readonly fitKey: string;
  /** For values whose `ml` is the library's own. */
  libraryKey(values: Values): string;
}

export function identityOf(study: Study): Identity {
  const { units, stars, dark, sets, orbits, grid, weights } = study;
  const targets = sets.map(({ footprint, velocities }) => ({ footprint, velocities }));
  const types = dark.map(({ type }) => type);
  const common = contentKey([ORBIT_ALGORITHM, units, stars.mass, stars.light, types, targets, orbits, grid]);
  // By role rather than by name or place in the file, which are the user's to choose.
  const columns = [
    ...['p', 'q', 'u'].map((name) => columnName(name, stars.name)),
    ...dark.flatMap(({ name, type }) => Object.keys(DARK_TYPES[type].parameters).map((key) => columnName(key, name))),
    'ml',
  ];
  const { iterationsPerColumn: _, ...objective } = weights;
  return {
    fitKey: contentKey([FIT_ALGORITHM, common, sets.map(({ data }) => data), objective]),
    libraryKey: (values) => contentKey([common, columns.map((column) => values[column])]),
  };
}
