/** The forward model against galaxies that share no code with it. These tests need nothing outside the repository. */

import { expect, test } from 'vitest';
import { openOutput, run } from '../dist/index.js';
import { scratch } from './support/helpers.ts';
import { trueModel, truthOf } from './support/mocks.ts';

test.each(['oblate', 'spherical', 'triaxial'])(
  'the true model fits the noise-free data of %s, and one 20% heavier does not',
  async (name) => {
    const { ml, constraints } = truthOf(name);
    const config = trueModel(name, scratch(), ({ system_parameters }) => {
      system_parameters.ml.par_generator_settings = { specific_values: [ml, 1.2 * ml] };
    });
    const { output, observations } = await run(config);
    const [best, heavier] = (await openOutput(output)).models();
    expect(observations).toBe(constraints);
    expect(best.values.ml).toBe(ml);
    // The misfit must be lost in the scatter that noise would give to chi².
    expect(best.kinchi2).toBeLessThan(Math.sqrt(2 * constraints));
    expect(best.chi2 - best.kinchi2).toBeLessThan(constraints / 10);
    expect(heavier.kinchi2 - best.kinchi2).toBeGreaterThan(Math.sqrt(2 * constraints));
  },
);
