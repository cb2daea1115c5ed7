#!/usr/bin/env node
/** The orbitfan command. A subcommand's code loads only when it runs, which keeps --help quick. */
import { Command, CommanderError, InvalidArgumentError } from 'commander';
import manifest from '../package.json' with { type: 'json' };
import { describeFault, InputError, messageOf } from '../shared/errors.ts';
import { printable } from './terminal.ts';

function count(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Give a whole number above 0.');
  return Number(text);
}

const INPUT = ['--input <dir>', 'folder of the data files, in place of input_directory'] as const;
const JSON_OUTPUT = ['--json', 'print the result as JSON'] as const;

const program = new Command('orbitfan')
  .description("Fits orbit-superposition (Schwarzschild) models to galaxies, from DYNAMITE's files.")
  .version(manifest.version)
  .showHelpAfterError('Add --help for usage.')
  .exitOverride();

program
  .command('run')
  .description('fit on this machine; run it again to resume or extend')
  .argument('<config>', 'configuration file (YAML)')
  .option(...INPUT)
  .option('--output <dir>', 'folder for the results, in place of output_directory')
  .option('--workers <n>', 'worker threads (default: ncpus, or all cores)', count)
  .option('--chunk-size <n>', 'orbit bundles in a chunk (default: about a second of work)', count)
  .option('--no-figures', 'draw no figures')
  .option(...JSON_OUTPUT)
  .action(async (config, options) => (await import('./run.ts')).runCommand(config, options));

program
  .command('check')
  .description('list every fault in a configuration and its data, or else the work ahead')
  .argument('<config>', 'configuration file (YAML)')
  .option(...INPUT)
  .option(...JSON_OUTPUT)
  .action(async (config, options) => (await import('./check.ts')).checkCommand(config, options));

function exitStatus(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof Error && error.name === 'AbortError') {
    console.error('Interrupted. Run the same command again to resume.');
    return 130;
  }
  if (error instanceof InputError) {
    for (const fault of error.faults) console.error(`error: ${printable(describeFault(fault))}`);
    if (process.argv.includes('--json')) console.log(JSON.stringify({ faults: error.faults }, null, 2));
    return 2;
  }
  console.error(process.env.ORBITFAN_DEBUG ? error : `error: ${printable(messageOf(error))}`);
  return 1;
}

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = exitStatus(error);
}
