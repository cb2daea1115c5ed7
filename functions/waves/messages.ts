/**
 * How the work of a wave reaches the functions. This file has what passes between them and the state machine
 * (infra/state-machine.ts), orders.ts lists the work in S3, and task.ts is what every task does around its own work.
 */

import type { Usage } from '../../shared/cost/prices.ts';
import type { Redo } from '../../shared/pipeline/intake.ts';

/** The function that does each kind of task. */
export const TASK_FUNCTIONS = {
  prepare: 'prepare',
  bands: 'prepare',
  integrate: 'integrate',
  solve: 'solve',
  review: 'review',
} as const;

export type TaskName = keyof typeof TASK_FUNCTIONS;

/** What a function is called with. */
export interface Call<Message, Name = TaskName> {
  readonly task: Name;
  readonly message: Message;
  /** How often this state has been retried. Each retry is a paid transition. */
  readonly retries: number;
}

/** An execution's input. */
export interface RunMessage {
  readonly run: string;
  readonly executionArn: string;
  /** The id of the frozen study or survey. */
  readonly configId: string;
  readonly isSurvey: boolean;
  readonly redo?: Redo;
  readonly budgetMicroUsd: number;
  /** What judging the submission used. */
  readonly intake: Usage;
  /** Waves so far. */
  readonly waves: number;
}

export interface WaveOutline {
  readonly next: 'wave' | 'finished' | 'stuck';
  /** Why it is stuck. */
  readonly reason: string;
  readonly wave: string;
  readonly libraries: readonly number[];
  readonly reviews: readonly number[];
  /** Libraries at once, and functions at once for each; their product stays within the stack's concurrency. */
  readonly librariesAtOnce: number;
  readonly tasksAtOnce: number;
  readonly reviewsAtOnce: number;
}

/** From `first` up to, not including, `end`: energies or bundles of a library, or places in its job's list of models. */
export interface Span {
  readonly first: number;
  readonly end: number;
}

export interface ItemMessage {
  readonly run: string;
  readonly wave: string;
  /** Its place among the wave's libraries, or among its reviews. */
  readonly item: number;
  readonly span?: Span;
  /** On the second call of `prepare`: the energies whose start points other calls have found meanwhile. */
  readonly shares?: readonly Span[];
}

export interface SpanMessage extends ItemMessage {
  readonly span: Span;
}

export interface PrepareMessage extends ItemMessage {
  readonly tasksAtOnce: number;
}

export interface PrepareReply extends PrepareMessage {
  /** `bands` asks for a call with each of the shares as its span, and then for another like this. */
  readonly next: 'bands' | 'chunks';
  readonly chunks: readonly Span[];
  readonly solves: readonly Span[];
}

export interface FailureMessage extends ItemMessage {
  readonly error: { readonly Error: string; readonly Cause?: string };
}

/** Lambda refused the call, so nothing ran and nothing but a transition is charged. */
export const REFUSALS = [
  'Lambda.TooManyRequestsException',
  'Lambda.ResourceConflictException',
  'Lambda.ResourceNotReadyException',
  // A function that has been idle for weeks takes a minute or two to wake.
  'Lambda.CodeArtifactUserPendingException',
];

/** Lambda, S3 or DynamoDB did not answer. The function may have run, but this says nothing about the model. */
export const OUTAGES = [
  'Lambda.ServiceException',
  'Lambda.AWSLambdaException',
  'Lambda.SdkClientException',
  'Lambda.ClientExecutionTimeoutException',
  'SlowDown',
  'InternalError',
  'ServiceUnavailable',
  'TimeoutError',
  'AbortError',
  'ThrottlingException',
  'ProvisionedThroughputExceededException',
  'RequestLimitExceeded',
  'InternalServerError',
];

export const OVER_ALLOWANCE = 'AllowanceExceeded';
