/**
 * Plan → a Distributed Map over libraries → one over reviews → Plan …, where each library is prepare → its chunks → its
 * solves. Every library is a child execution with a history of its own, and none waits for another.
 * It keeps to the part of the States Language that the rig in test/cloud can run faithfully, and
 * shared/cost/task-costs.ts counts its transitions.
 */

import { ArnFormat, Duration, Stack } from 'aws-cdk-lib';
import { Policy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import * as sfn from 'aws-cdk-lib/aws-stepfunctions';
import { LambdaInvoke } from 'aws-cdk-lib/aws-stepfunctions-tasks';
import type { Construct } from 'constructs';
import { REFUSALS, TASK_FUNCTIONS, type TaskName } from '../functions/waves/messages.ts';
import type { FunctionName } from '../shared/cost/cloud-settings.ts';
import { retriesOf } from '../shared/cost/task-costs.ts';
import type { Branch, Stage } from '../shared/pipeline/library-tasks.ts';
import { LIBRARY_GRAPH } from '../shared/pipeline/library-tasks.ts';
import { acknowledge, acknowledgeWildcard, EXECUTIONS_IN_FINDING, inFinding } from './acknowledge.ts';
import type { Functions } from './functions.ts';

const { DISCARD } = sfn.JsonPath;

function call(
  scope: Construct,
  title: string,
  functions: Functions,
  name: FunctionName,
  task: string,
): sfn.TaskStateBase {
  const { throttled, paid } = retriesOf(name);
  const backoff = { interval: Duration.seconds(4), maxDelay: Duration.minutes(5), jitterStrategy: sfn.JitterType.FULL };
  const state = new LambdaInvoke(scope, title, {
    lambdaFunction: functions[name],
    payload: sfn.TaskInput.fromObject({ task, 'message.$': '$', 'retries.$': '$$.State.RetryCount' }),
    payloadResponseOnly: true,
    // Longer than the function's own, so that Lambda has ended an attempt before the next begins.
    taskTimeout: sfn.Timeout.duration(Duration.seconds((functions[name].timeout?.toSeconds() ?? 0) + 30)),
    // The CDK's own retrier leaves out throttling, and repeats calls that are paid for.
    retryOnServiceExceptions: false,
  }).addRetry({ errors: REFUSALS, maxAttempts: throttled, ...backoff });
  return paid > 0 ? state.addRetry({ errors: [sfn.Errors.ALL], maxAttempts: paid, ...backoff }) : state;
}

/** The outputs of all children together must fit in one payload, even though they are then discarded. */
const end = (scope: Construct, title: string): sfn.Succeed => new sfn.Succeed(scope, title, { outputPath: DISCARD });

/** A child that failed would stop all its siblings, so even a failure that cannot be recorded ends normally. */
function task(scope: Construct, functions: Functions, name: TaskName): sfn.TaskStateBase {
  const failure = call(scope, `Record failure of ${name}`, functions, 'record-failure', name).addCatch(
    end(scope, `Leave ${name} unrecorded`),
  );
  return call(scope, `Do ${name}`, functions, TASK_FUNCTIONS[name], name).addCatch(failure, { resultPath: '$.error' });
}

const WAVE = { 'run.$': '$.run', 'wave.$': '$.wave' };

function libraryStates(scope: Construct, functions: Functions): sfn.IChainable {
  const fanOut = ({ task: name, over }: Stage): sfn.Map =>
    new sfn.Map(scope, `Fan out ${name}`, {
      itemsPath: `$.${over}`,
      maxConcurrencyPath: '$.tasksAtOnce',
      itemSelector: { ...WAVE, 'item.$': '$.item', 'span.$': '$$.Map.Item.Value' },
      resultPath: DISCARD,
    }).itemProcessor(task(scope, functions, name));
  const prepare = task(scope, functions, 'prepare');
  const branch = (name: Branch): sfn.IChainable => {
    const { stages, preparesAgain } = LIBRARY_GRAPH[name];
    const [first, ...rest] = stages.map(fanOut);
    const chain = rest.reduce((earlier, stage) => earlier.next(stage), sfn.Chain.start(first));
    return chain.next(preparesAgain ? prepare : end(scope, 'Library done'));
  };
  const choice = new sfn.Choice(scope, 'Which tasks follow?');
  const [usual, ...others] = (Object.keys(LIBRARY_GRAPH) as Branch[]).reverse();
  for (const name of others) choice.when(sfn.Condition.stringEquals('$.next', name), branch(name));
  return prepare.next(choice.otherwise(branch(usual)));
}

export function defineStateMachine(scope: Construct, functions: Functions): sfn.StateMachine {
  const plan = call(scope, 'Plan', functions, 'plan', 'plan');
  const overItems = (
    title: string,
    items: string,
    processor: sfn.IChainable,
    following: sfn.IChainable,
  ): sfn.IChainable =>
    new sfn.DistributedMap(scope, title, {
      mapExecutionType: sfn.StateMachineType.STANDARD,
      itemsPath: `$.${items}`,
      maxConcurrencyPath: `$.${items}AtOnce`,
      itemSelector: { ...WAVE, 'tasksAtOnce.$': '$.tasksAtOnce', 'item.$': '$$.Map.Item.Value' },
      resultPath: DISCARD,
    })
      .itemProcessor(processor)
      // Whatever a broken wave leaves undone is still waiting in the table, where the next review finds it.
      .addCatch(following, { resultPath: DISCARD })
      .next(following);
  const reviews = overItems('Reviews', 'reviews', task(scope, functions, 'review'), plan);
  const libraries = overItems('Libraries', 'libraries', libraryStates(scope, functions), reviews);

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
