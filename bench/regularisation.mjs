// The anisotropy recovered for an isotropic mock at its true parameters. docs/validation.md gives the method.

import { join } from 'node:path';
import { analyse, mock, openOutput, run } from '../dist/index.js';
import { editConfig, workFolder } from './measure.mjs';

const rms = (values) => Math.sqrt(values.reduce((total, value) => total + value ** 2, 0) / values.length);

const root = workFolder();
const config = join(root, 'config.yaml');
const rows = [];
for (const seed of [1, 2, 3]) {
  const { truth } = await mock(root, { seed, force: true });
  let plainWeights;
  for (const regularisation of [undefined, 0, 1, 10, 100]) {
    editConfig(config, (tree) => {
      tree.system_components.bh.parameters.m = { value: truth.values['m-bh'] };
      tree.system_components.halo.parameters.f = { value: truth.values['f-halo'] };
      tree.system_parameters.ml = { value: truth.values.ml };
      tree.weight_solver_settings.regularisation = regularisation;
      tree.parameter_space_settings.generator_type = 'SpecificModels';
    });
    const { best, output } = await run(config, { figures: false, redo: 'weights' });
    const weights = Buffer.from((await (await openOutput(output)).weights(best.id)).buffer);
    plainWeights ??= weights;
    const beta = [...(await analyse(output, 'anisotropy', { write: false }))[0].columns.beta];
    rows.push({
      seed,
      regularisation: regularisation ?? 'absent',
      kinchi2: +best.kinchi2.toFixed(1),
      'rms beta': +rms(beta).toFixed(3),
      'rms step': +rms(beta.slice(1).map((value, i) => value - beta[i])).toFixed(3),
      'same bits as absent': weights.equals(plainWeights),
    });
  }
}
console.table(rows);
