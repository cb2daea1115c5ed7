// Builds dist/: the command, its worker and the API, and the type declarations.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import './build-kernel.mjs';

/** Every thread of every run loads these. As one file each, rather than hundreds, they load in a third of the time. */
const BUNDLED = ['yaml', 'zod'];
const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: { orbitfan: 'cli/main.ts', worker: 'cli/local/worker.ts', index: 'index.ts' },
  outdir: 'dist',
  bundle: true,
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  // Its build for Node is CommonJS, which cannot require Node's own modules from an ES bundle.
  alias: { yaml: './node_modules/yaml/browser/index.js' },
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
});
const notices = BUNDLED.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`);
writeFileSync('dist/BUNDLED-LICENSES.txt', notices.join('\n'));
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.api.json'], {
  stdio: 'inherit',
});
