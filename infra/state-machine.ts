/**
 * Plan → a Distributed Map over libraries → Plan …, where each library is prepare → its chunks → its solves.
 * Every library is a child execution with a history of its own, and none waits for another.
 * It keeps to the part of the States Language that the rig in test/cloud can run faithfully.
 */
import { ArnFormat, Duration, Stack } from 'aws-cdk-lib';
import { Policy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { NodejsFunction } from 'aws-cdk-lib/aws-lambda-nodejs';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { LambdaInvoke } from 'aws-cdk-lib/aws-stepfunctions-tasks';
import type { Construct } from 'constructs';
import { NOT_RUN_ERRORS } from '../functions/aws/messages.ts';
import { acknowledge, acknowledgeWildcard, EXECUTIONS_IN_FINDING, inFinding } from './acknowledge.ts';
import type { Functions } from './functions.ts';

const { DISCARD } = sfn.JsonPath;

function task(scope: Construct, name: string, lambdaFunction: NodejsFunction): sfn.TaskStateBase {
  return (
    new LambdaInvoke(scope, name, {
      lambdaFunction,
      payloadResponseOnly: true,
      // Longer than the function's own, so that Lambda has ended an attempt before the next begins.
      taskTimeout: sfn.Timeout.duration(Duration.seconds((lambdaFunction.timeout?.toSeconds() ?? 0) + 30)),
      // The CDK's own retrier leaves out throttling.
      retryOnServiceExceptions: false,
    })
      // A call that never ran costs nothing but a transition, so it is retried for a long time.
      .addRetry({
        errors: NOT_RUN_ERRORS,
        maxAttempts: 30,
        interval: Duration.seconds(2),
        maxDelay: Duration.minutes(2),
        jitterStrategy: sfn.JitterType.FULL,
      })
      // A crash or a timeout is paid for in full.
      .addRetry({
        errors: [sfn.Errors.ALL],
        maxAttempts: 3,
        interval: Duration.seconds(2),
        jitterStrategy: sfn.JitterType.FULL,
      })
  );
}

function libraryStates(scope: Construct, functions: Functions): sfn.IChainable {
  const overSpans = (name: string, itemsPath: string, processor: sfn.IChainable): sfn.Map =>
    new sfn.Map(scope, name, {
      itemsPath,
      maxConcurrencyPath: '$.tasksAtOnce',
      itemSelector: { 'run.$': '$.run', 'wave.$': '$.wave', 'library.$': '$.library', 'span.$': '$$.Map.Item.Value' },
      resultPath: DISCARD,
    }).itemProcessor(processor);
  const withError = { resultPath: '$.error' };
  // The outputs of all children together must fit in one payload, even though they are then discarded.
  const end = (name: string): sfn.Succeed => new sfn.Succeed(scope, name, { outputPath: DISCARD });
  // A child that failed would stop all its siblings, so even a failure that cannot be recorded ends normally.
  const fail = (what: string): sfn.TaskStateBase =>
    task(scope, `Fail ${what}`, functions['record-failure']).addCatch(end(`Leave ${what} waiting`));
  const failLibrary = fail('library');
  const solve = task(scope, 'Solve', functions.solve).addCatch(fail('model'), withError);
  const prepare = task(scope, 'Prepare', functions.prepare).addCatch(failLibrary, withError);
  const bands = overSpans('Bands', '$.shares', task(scope, 'Find bands', functions.prepare)).addCatch(
    failLibrary,
    withError,
  );
  const chunks = overSpans('Chunks', '$.chunks', task(scope, 'Integrate', functions.integrate))
    .addCatch(failLibrary, withError)
    .next(overSpans('Solves', '$.solves', solve))
    .next(end('Library done'));
  return prepare.next(
    new sfn.Choice(scope, 'Share out the start points?')
      .when(sfn.Condition.stringEquals('$.next', 'bands'), bands.next(prepare))
      .otherwise(chunks),
  );
}

export function defineStateMachine(scope: Construct, functions: Functions): sfn.StateMachine {
  const plan = task(scope, 'Plan', functions.plan);
  const libraries = new sfn.DistributedMap(scope, 'Libraries', {
    mapExecutionType: sfn.StateMachineType.STANDARD,
    itemsPath: '$.libraries',
    maxConcurrencyPath: '$.librariesAtOnce',
    itemSelector: {
      'run.$': '$.run',
      'wave.$': '$.wave',
      'tasksAtOnce.$': '$.tasksAtOnce',
      'library.$': '$$.Map.Item.Value',
    },
    resultPath: DISCARD,
  }).itemProcessor(libraryStates(scope, functions));
  // Whatever a broken wave leaves undone is still waiting in the table, where the next plan finds it.
  libraries.addCatch(plan, { resultPath: DISCARD }).next(plan);

  const next = (value: string): sfn.Condition => sfn.Condition.stringEquals('$.next', value);
  const choice = new sfn.Choice(scope, 'More to do?')
    .when(next('wave'), libraries)
    .when(next('finished'), new sfn.Succeed(scope, 'Finished'))
    .otherwise(new sfn.Fail(scope, 'Stuck', { error: 'Stuck', causePath: '$.reason' }));
  const machine = new sfn.StateMachine(scope, 'Runs', {
    definitionBody: sfn.DefinitionBody.fromChainable(plan.next(choice)),
  });
  // Children are named <machine>/<map>:<id>, which the CDK's own grant of these two rights does not cover.
  const resourceName = `${machine.stateMachineName}/*:*`;
  const children = Stack.of(scope).formatArn({
    service: 'states',
    resource: 'execution',
    resourceName,
    arnFormat: ArnFormat.COLON_RESOURCE_NAME,
  });
  const statements = [
    new PolicyStatement({ actions: ['states:DescribeExecution', 'states:StopExecution'], resources: [children] }),
  ];
  new Policy(machine, 'Children', { roles: [machine.role], statements });

  acknowledge(
    machine,
    'SF1',
    'Step Functions keeps every history for 90 days; copying a burst to CloudWatch would only add to the bill.',
  );
  acknowledge(
    machine,
    'SF2',
    'The functions call nothing but S3 and DynamoDB, so a trace would show nothing that the history does not.',
  );
  for (const lambda of Object.values(functions)) {
    acknowledgeWildcard(
      machine,
      `${inFinding(lambda, 'Arn')}:*`,
      "The CDK's grant includes the function's versions, of which there are none.",
    );
  }
  const ownName = `{"Fn::Select":[6,{"Fn::Split":[":",{"Ref":"${inFinding(machine)}"}]}]}`;
  for (const executions of [`${ownName}:*`, `${ownName}/*:*`, `${inFinding(machine, 'Name')}/*:*`]) {
    acknowledgeWildcard(
      machine,
      EXECUTIONS_IN_FINDING + executions,
      'A Distributed Map names its own child executions.',
    );
  }
  return machine;
}
