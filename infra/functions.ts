import { fileURLToPath } from 'node:url';
import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Architecture, Runtime } from 'aws-cdk-lib/aws-lambda';
import { LogLevel, NodejsFunction } from 'aws-cdk-lib/aws-lambda-nodejs';
import { LogGroup } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import type { SettingName } from '../functions/aws/runtime.ts';
import { acknowledge } from './acknowledge.ts';
import { type Rights, statementsFor } from './rights.ts';
import type { Settings } from './settings.ts';
import { INTAKE_TIMEOUT, type Storage } from './storage.ts';

const JOBS = ['runs/*/state/studies/*', 'runs/*/state/waves/*'];
const FITS = 'runs/*/state/fits/*';
const STATUS = 'runs/*/status.json';

/** By the name of the handler's file. */
const RIGHTS = {
  intake: {
    reads: ['submissions/*', STATUS, 'runs/*/state/current.bin'],
    writes: [STATUS, 'runs/*/state/studies/*'],
    table: ['GetItem'],
  },
  // It deletes libraries only for `--redo all`.
  plan: { reads: ['runs/*'], writes: ['runs/*'], deletes: ['libraries/*'], table: ['Query', 'PutItem'] },
  prepare: { reads: [...JOBS, 'libraries/*'], writes: ['libraries/*'], table: ['GetItem', 'PutItem'] },
  integrate: { reads: [...JOBS, 'libraries/*'], writes: ['libraries/*'], table: [] },
  // It integrates a damaged chunk again by itself.
  solve: {
    reads: [...JOBS, FITS, 'libraries/*'],
    writes: [FITS, 'libraries/*', 'runs/*/models/*'],
    table: ['GetItem', 'PutItem'],
  },
  'record-failure': { reads: JOBS, writes: [], table: ['GetItem', 'PutItem'] },
  'record-ending': { reads: [STATUS], writes: [STATUS], table: [] },
} satisfies Record<string, Rights>;

export type FunctionName = keyof typeof RIGHTS;
export type Functions = Record<FunctionName, NodejsFunction>;

const inRepository = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

export function defineFunctions(
  scope: Construct,
  storage: Storage,
  settings: Settings,
  extensionsFile: string,
): Functions {
  const environment: Partial<Record<`ORBITFAN_${SettingName}`, string>> = {
    ORBITFAN_BUCKET: storage.bucket.bucketName,
    ORBITFAN_TABLE: storage.table.tableName,
    ORBITFAN_CONCURRENCY: String(settings.concurrency),
    ORBITFAN_TASK_SECONDS: String(settings.taskSeconds),
    ORBITFAN_TIMEOUT_SECONDS: String(settings.timeoutSeconds),
    ORBITFAN_SOLVE_MEMORY_MB: String(settings.solveMemoryMb),
  };
  const define = (
    name: FunctionName,
    memorySize: number,
    timeout = Duration.seconds(settings.timeoutSeconds),
  ): NodejsFunction => {
    const logGroup = new LogGroup(scope, `${name}-logs`, {
      retention: settings.logRetentionDays,
      removalPolicy: RemovalPolicy.DESTROY,
    });
    // A role of our own, because the default one may write to every log group.
    const role = new Role(scope, `${name}-role`, { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
    logGroup.grantWrite(role);
    for (const statement of statementsFor(role, storage, RIGHTS[name])) role.addToPolicy(statement);
    const lambda = new NodejsFunction(scope, name, {
      entry: inRepository(`functions/${name}.ts`),
      depsLockFilePath: inRepository('package-lock.json'),
      runtime: Runtime.NODEJS_24_X,
      architecture: Architecture.ARM_64,
      // With the SDK inside, what is deployed is what was tested.
      bundling: {
        bundleAwsSDK: true,
        minify: true,
        keepNames: true,
        mainFields: ['module', 'main'],
        esbuildArgs: { '--alias': `bundled-extensions=${extensionsFile}` },
        logLevel: LogLevel.WARNING,
      },
      memorySize,
      timeout,
      role,
      logGroup,
      environment,
    });
    acknowledge(lambda, 'L1', 'Node 24 is the newest long-term release, and the one that the bundles are tested on.');
    return lambda;
  };
  return {
    intake: define('intake', settings.memoryMb, INTAKE_TIMEOUT),
    // Its time goes with the size of the table, whatever limit suits the orbits.
    plan: define('plan', settings.memoryMb, Duration.minutes(15)),
    prepare: define('prepare', settings.memoryMb),
    integrate: define('integrate', settings.memoryMb),
    solve: define('solve', settings.solveMemoryMb),
    'record-failure': define('record-failure', settings.memoryMb),
    'record-ending': define('record-ending', 256, Duration.seconds(30)),
  };
}
