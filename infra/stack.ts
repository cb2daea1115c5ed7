import { ArnFormat, CfnOutput, Stack } from 'aws-cdk-lib';
import { Rule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { ManagedPolicy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { NodejsFunction } from 'aws-cdk-lib/aws-lambda-nodejs';
import type { StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import type { StackOutputs } from '../functions/aws/stack-outputs.ts';
import { acknowledgeWildcard, EXECUTIONS_IN_FINDING, inFinding } from './acknowledge.ts';
import { defineAlarms } from './alarms.ts';
import { defineFunctions } from './functions.ts';
import { statementsFor } from './rights.ts';
import { type Settings, settingsJson } from './settings.ts';
import { defineStateMachine } from './state-machine.ts';
import { Storage } from './storage.ts';

const allow = (actions: string[], resource: string): PolicyStatement =>
  new PolicyStatement({ actions, resources: [resource] });

export class OrbitfanStack extends Stack {
  constructor(scope: Construct, settings: Settings, extensionsFile: string) {
    super(scope, settings.stackName, {
      description: 'orbitfan: orbit-superposition models of galaxies, fanned out over Lambda',
    });
    const storage = new Storage(this, settings);
    const functions = defineFunctions(this, storage, settings, extensionsFile);
    const machine = defineStateMachine(this, functions);
    acknowledgeWildcard(
      this,
      `${EXECUTIONS_IN_FINDING}${inFinding(machine, 'Name')}:*`,
      'Executions are named after submissions.',
    );
    this.connectIntake(functions.intake, storage, machine);
    new Rule(this, 'Endings', {
      eventPattern: {
        source: ['aws.states'],
        detailType: ['Step Functions Execution Status Change'],
        detail: { stateMachineArn: [machine.stateMachineArn], status: ['ABORTED', 'FAILED', 'TIMED_OUT'] },
      },
      targets: [new LambdaFunction(functions['record-ending'])],
    });

    const outputs: StackOutputs = {
      Bucket: storage.bucket.bucketName,
      Table: storage.table.tableName,
      StateMachine: machine.stateMachineArn,
      DeadLetterQueue: storage.deadLetters.queueUrl,
      AlarmTopic: defineAlarms(this, machine, storage.deadLetters, settings.alarmEmail).topicArn,
      UserPolicy: this.userPolicy(storage, machine).managedPolicyArn,
      Settings: settingsJson(settings),
    };
    for (const [name, value] of Object.entries(outputs)) new CfnOutput(this, name, { value });
  }

  private executionsOf({ stateMachineName }: StateMachine): string {
    return this.formatArn({
      service: 'states',
      resource: 'execution',
      resourceName: `${stateMachineName}:*`,
      arnFormat: ArnFormat.COLON_RESOURCE_NAME,
    });
  }

  private connectIntake(intake: NodejsFunction, { queue }: Storage, machine: StateMachine): void {
    intake.addEnvironment('ORBITFAN_STATE_MACHINE', machine.stateMachineArn);
    intake.addToRolePolicy(allow(['states:StartExecution'], machine.stateMachineArn));
    intake.addToRolePolicy(allow(['states:DescribeExecution'], this.executionsOf(machine)));
    intake.addToRolePolicy(
      allow(['sqs:ReceiveMessage', 'sqs:DeleteMessage', 'sqs:GetQueueAttributes'], queue.queueArn),
    );
    intake.addEventSourceMapping('Submissions', {
      eventSourceArn: queue.queueArn,
      batchSize: 1,
      maxConcurrency: 2,
      reportBatchItemFailures: true,
    });
  }

  /** All that `orbitfan cloud` needs. It cannot alter a result. */
  private userPolicy(storage: Storage, machine: StateMachine): ManagedPolicy {
    const policy = new ManagedPolicy(this, 'Users', {
      description: 'Submit, watch, cancel and download orbitfan runs',
    });
    policy.addStatements(
      ...statementsFor(policy, storage, {
        reads: ['runs/*', 'libraries/*'],
        writes: ['submissions/*'],
        table: ['Query'],
      }),
      allow(['states:DescribeExecution', 'states:StopExecution'], this.executionsOf(machine)),
      allow(['sqs:ReceiveMessage'], storage.deadLetters.queueArn),
      allow(['cloudformation:DescribeStacks'], this.stackId),
    );
    return policy;
  }
}
