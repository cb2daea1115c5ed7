import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/helpers.ts';

/** A folder of shared/ may import only from those before it. */
const LAYERS =
  'numerics formats galaxy potential kinematics kernel orbits weights config conversion mock search pipeline analysis particles figures report'.split(
    ' ',
  );
const PACKAGES = ['yaml', 'zod', 'fastest-levenshtein', 'p-map', 'delaunator', 'fflate', 'node:crypto'];
const DRAWING = /^(d3-|fast-png|mathjax-full|@resvg|dejavu-fonts|pdfkit|svg-to-pdfkit)/;

const sources = readdirSync(join(ROOT, 'shared'), { recursive: true })
  .map((name) => name.replaceAll('\\', '/'))
  .filter((name) => name.endsWith('.ts') && name !== 'kernel/compiled.ts')
  .map((name) => ({
    name,
    code: readFileSync(join(ROOT, 'shared', name), 'utf8').replace(/\/\*[\s\S]*?\*\/|\/\/.*/g, ''),
  }));

/** Files directly in shared/ come before every folder. */
const rank = (path) => (path.includes('/') ? LAYERS.indexOf(path.split('/')[0]) : -1);

function breaches({ name, code }) {
  return [...code.matchAll(/(?:from |import |import\()'([^']+)'/g)]
    .map((match) => match[1])
    .filter((target) => {
      if (!target.startsWith('.'))
        return !PACKAGES.includes(target) && !(name.startsWith('figures/') && DRAWING.test(target));
      const path = posix.join(dirname(name), target);
      return path.startsWith('..') || rank(path) > rank(name);
    });
}

test('every folder of shared/ has its place in the order', () => {
  expect(sources.length).toBeGreaterThan(50);
  expect(sources.filter(({ name }) => name.includes('/') && rank(name) < 0)).toEqual([]);
});

test('shared/ imports only from earlier folders, and nothing of a host', () => {
  expect(sources.flatMap((source) => breaches(source).map((target) => `${source.name}: ${target}`))).toEqual([]);
});

test.each(['../weights/solver.ts', '../../cli/main.ts', 'node:fs', '@aws-sdk/client-s3'])(
  'the rule catches an import of %s',
  (target) => {
    expect(breaches({ name: 'galaxy/mge.ts', code: `import { a } from '${target}';` })).toEqual([target]);
  },
);

test('shared/ uses no process state, and no mathematics whose last bit depends on the host', () => {
  const banned =
    /(?<!-)process\.|Date\.now|new Date\(\)|\*\*|Math\.(exp|expm1|log\w*|pow|a?(sin|cos|tan)h?|atan2|hypot|cbrt|random)\(/;
  expect(sources.filter(({ code }) => banned.test(code)).map(({ name }) => name)).toEqual([]);
});
