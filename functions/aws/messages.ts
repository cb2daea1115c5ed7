/** What passes between the state machine (infra/state-machine.ts) and the functions. */
import type { Redo } from '../../shared/pipeline/intake.ts';

/** An execution's input. */
export interface RunMessage {
  readonly run: string;
  readonly studyId: string;
  readonly executionArn: string;
  /** Only before the first wave. */
  readonly redo?: Redo;
  /** Waves so far. */
  readonly waves: number;
  /** Settled models before the last wave, and how many waves in a row have not added to them. */
  readonly settled: number;
  readonly idleWaves: number;
}

export interface PlanReply extends RunMessage {
  readonly next: 'wave' | 'finished' | 'stuck';
  readonly wave: string;
  readonly libraries: readonly number[];
  /** Libraries at once, and functions at once for each; their product stays within the stack's concurrency. */
  readonly librariesAtOnce: number;
  readonly tasksAtOnce: number;
  /** Why it is stuck. */
  readonly reason: string;
}

export interface LibraryMessage {
  readonly run: string;
  readonly wave: string;
  readonly library: number;
  readonly tasksAtOnce: number;
}

/** From `first` up to, not including, `end`: energies or bundles of a library, or places in its job's list of models. */
export interface Span {
  readonly first: number;
  readonly end: number;
}

export interface PrepareMessage extends LibraryMessage {
  /** On the second call: the energies whose start points other calls have found meanwhile. */
  readonly shares?: readonly Span[];
}

export interface PrepareReply extends PrepareMessage {
  /** `bands` asks for a call with each of the shares as its span, and then for another like this. */
  readonly next: 'bands' | 'chunks';
  readonly chunks: readonly Span[];
  readonly solves: readonly Span[];
}

export interface SpanMessage extends Omit<LibraryMessage, 'tasksAtOnce'> {
  readonly span: Span;
}

export interface FailureMessage extends Omit<SpanMessage, 'span'> {
  /** Present if a solve failed, absent if the library did. */
  readonly span?: Span;
  readonly error: { readonly Error: string; readonly Cause?: string };
}

/** Lambda did not run the function, which says nothing about the model. */
export const NOT_RUN_ERRORS = [
  'Lambda.TooManyRequestsException',
  'Lambda.ServiceException',
  'Lambda.AWSLambdaException',
  'Lambda.SdkClientException',
  'Lambda.ClientExecutionTimeoutException',
  'Lambda.ResourceConflictException',
  'Lambda.ResourceNotReadyException',
  // A function that has been idle for weeks takes a minute or two to wake.
  'Lambda.CodeArtifactUserPendingException',
];

/** S3 or DynamoDB did not answer, which says nothing about the model either. */
export const STORAGE_ERRORS = [
  'SlowDown',
  'InternalError',
  'ServiceUnavailable',
  'TimeoutError',
  'ThrottlingException',
  'ProvisionedThroughputExceededException',
  'RequestLimitExceeded',
  'InternalServerError',
];
