// Builds dist/: the command, its worker and the API, and the type declarations.
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { build } from 'esbuild';
import './build-kernel.mjs';

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: { orbitfan: 'cli/main.ts', worker: 'cli/local/worker.ts', index: 'index.ts' },
  outdir: 'dist',
  bundle: true,
  packages: 'external',
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
});
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.api.json'], {
  stdio: 'inherit',
});
