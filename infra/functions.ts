import { fileURLToPath } from 'node:url';
import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Architecture, Runtime } from 'aws-cdk-lib/aws-lambda';
import { LogLevel, NodejsFunction } from 'aws-cdk-lib/aws-lambda-nodejs';
import { LogGroup } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import { LEDGER_FILE, STATUS_FILE } from '../functions/aws/bucket-layout.ts';
import type { SettingName } from '../functions/aws/runtime.ts';
import { type FunctionName, functionSize } from '../shared/cost/cloud-settings.ts';
import { REPORT, SURVEY_STATE, SURVEY_TABLE } from '../shared/store/keys.ts';
import { acknowledge } from './acknowledge.ts';
import { type Rights, statementsFor } from './rights.ts';
import { type Settings, settingsJson } from './settings.ts';
import type { Storage } from './storage.ts';

const JOBS = ['runs/*/state/studies/*', 'runs/*/state/waves/*'];
const FITS = 'runs/*/state/fits/*';
const STATUS = `runs/*/${STATUS_FILE}`;
const LEDGER = `runs/*/${LEDGER_FILE}`;

/** The rights of each function, by the name of its handler's file. */
const RIGHTS = {
  intake: {
    reads: ['submissions/*', STATUS, 'runs/*/state/current.bin', 'runs/*/state/studies/*', 'libraries/*/plan.bin'],
    writes: [STATUS, 'runs/*/state/studies/*'],
    table: ['GetItem'],
  },
  plan: {
    reads: [...JOBS, STATUS, LEDGER],
    writes: [
      STATUS,
      LEDGER,
      'runs/*/state/waves/*',
      `runs/*/${SURVEY_STATE}`,
      `runs/*/${SURVEY_TABLE}`,
      `runs/*/${REPORT}`,
    ],
    table: [],
    receipts: ['Query'],
  },
  // It deletes libraries only for `--redo all`.
  review: {
    reads: ['submissions/*', 'runs/*', 'libraries/*'],
    writes: ['runs/*'],
    deletes: ['libraries/*'],
    table: ['Query', 'GetItem', 'PutItem'],
    receipts: ['Query', 'PutItem'],
  },
  prepare: {
    reads: [...JOBS, 'libraries/*'],
    writes: ['libraries/*'],
    table: ['GetItem', 'PutItem'],
    receipts: ['PutItem'],
  },
  integrate: { reads: [...JOBS, 'libraries/*'], writes: ['libraries/*'], table: [], receipts: ['PutItem'] },
  // It integrates a damaged chunk again by itself.
  solve: {
    reads: [...JOBS, FITS, 'libraries/*'],
    writes: [FITS, 'libraries/*', 'runs/*/models/*'],
    table: ['GetItem', 'PutItem'],
    receipts: ['PutItem'],
  },
  'record-failure': { reads: [], writes: [], table: [], receipts: ['PutItem'] },
  'record-ending': { reads: [STATUS], writes: [STATUS], table: [] },
} satisfies Record<FunctionName, Rights>;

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
    ORBITFAN_RECEIPTS: storage.receipts.tableName,
    ORBITFAN_SETTINGS: settingsJson(settings),
  };
  const define = (name: FunctionName): NodejsFunction => {
    const { memoryMb, seconds } = functionSize(name, settings);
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
        // So that the rig can run the same bundles on any Node that orbitfan supports.
        target: 'node20',
        bundleAwsSDK: true,
        minify: true,
        keepNames: true,
        mainFields: ['module', 'main'],
        esbuildArgs: { '--alias': `bundled-extensions=${extensionsFile}` },
        loader: { '.wasm': 'binary', '.ttf': 'binary' },
        define: { PACKAGE_VERSION: '"3"' },
        logLevel: LogLevel.WARNING,
      },
      memorySize: memoryMb,
      timeout: Duration.seconds(seconds),
      role,
      logGroup,
      environment,
    });
    acknowledge(lambda, 'L1', 'Node 24 is the newest long-term release, and the one that the bundles are tested on.');
    return lambda;
  };
  const names = Object.keys(RIGHTS) as FunctionName[];
  return Object.fromEntries(names.map((name) => [name, define(name)])) as Functions;
}
