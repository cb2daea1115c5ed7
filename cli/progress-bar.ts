import type { Progress } from '../local/run-wave.ts';
import { duration, printable } from './terminal.ts';

const BAR_WIDTH = 20;
const QUIET_MS = { terminal: 100, log: 30_000 };

/** On a terminal, one line that is redrawn; in a log, a line now and then. */
export class ProgressBar {
  private drawnAt = 0;
  private isShowing = false;

  update({ iterations, models, modelsDone, fraction, secondsLeft }: Progress): void {
    const isDone = modelsDone === models;
    if (!this.isDue() && !isDone) return;
    const span =
      iterations.length > 1 ? `iterations ${iterations[0]}-${iterations.at(-1)}` : `iteration ${iterations[0]}`;
    const bar = '#'.repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
    const left = isDone || secondsLeft === undefined ? '' : `, ${duration(secondsLeft)} left`;
    this.line(`${span} [${bar}] ${Math.floor(100 * fraction)}%, ${modelsDone}/${models} models${left}`, isDone);
  }

  note(text: string): void {
    if (this.isDue()) this.line(text, false);
  }

  private isDue(): boolean {
    if (Date.now() - this.drawnAt < (process.stderr.isTTY ? QUIET_MS.terminal : QUIET_MS.log)) return false;
    this.drawnAt = Date.now();
    return true;
  }

  /** A line that is not kept is replaced by the next one. */
  line(text: string, keep = true): void {
    const { isTTY, columns } = process.stderr;
    this.clear();
    this.isShowing = isTTY && !keep;
    process.stderr.write(this.isShowing ? printable(text).slice(0, (columns || 80) - 1) : `${printable(text)}\n`);
  }

  clear(): void {
    if (this.isShowing) process.stderr.write('\r\x1b[K');
    this.isShowing = false;
  }
}
