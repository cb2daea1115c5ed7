/** The CPU time of all threads of this process, on top of what earlier runs in the folder have used. */
import { onDispose } from '../shared/dispose.ts';
import type { Spending } from '../shared/store/spending.ts';

const LOOK_MS = 50;

export class CpuBudget {
  private readonly earlier: Spending;
  private readonly limitHours: number | undefined;
  private readonly since: NodeJS.CpuUsage;

  constructor(earlier: Spending, limitHours: number | undefined, since: NodeJS.CpuUsage) {
    this.earlier = earlier;
    this.limitHours = limitHours;
    this.since = since;
  }

  get usedSeconds(): number {
    const { user, system } = process.cpuUsage(this.since);
    return 3600 * (this.earlier.cpuHours ?? 0) + (user + system) / 1e6;
  }

  get leftSeconds(): number {
    return 3600 * (this.limitHours ?? Number.POSITIVE_INFINITY) - this.usedSeconds;
  }

  get spending(): Spending {
    return { ...this.earlier, cpuHours: this.usedSeconds / 3600, budgetCpuHours: this.limitHours };
  }

  /** Calls back when no more than `keptSeconds` would be left by the next look. */
  watch(keptSeconds: number, workers: number, onSpent: () => void): Disposable {
    const timer = setInterval(() => {
      if (this.leftSeconds <= keptSeconds + (2 * workers * LOOK_MS) / 1000) onSpent();
    }, LOOK_MS);
    return onDispose(() => clearInterval(timer));
  }
}
