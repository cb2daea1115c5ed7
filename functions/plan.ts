/** Between waves: settles the last one, reserves the next, and publishes the balance. */

import { meter } from './aws/runtime.ts';

export { planWave as handler } from './budget/plan-wave.ts';

meter.loaded();
