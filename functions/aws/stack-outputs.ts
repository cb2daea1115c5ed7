/** How a deployed stack tells the command where everything is. */
export const OUTPUT_NAMES = [
  'Bucket',
  'Table',
  'StateMachine',
  'DeadLetterQueue',
  'AlarmTopic',
  'UserPolicy',
  'Settings',
] as const;

export type StackOutputs = Readonly<Record<(typeof OUTPUT_NAMES)[number], string>>;
