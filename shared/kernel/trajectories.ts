/** Integrates many orbits at once and hands over their trajectories in order. */

import { clamp } from '../numerics/elementary.ts';
import { spreaderOf } from './axisymmetry.ts';
import { classOfLane, LANES, type Launch, launch, type OrbitClass, type PhasePoint } from './integration.ts';
import { type Kernel, padded } from './kernel.ts';

export interface Orbit extends Launch {
  /** Judges the end point. An orbit that fails is repeated once, ten times tighter. */
  conservesEnergy(end: PhasePoint, isRepeat: boolean): boolean;
}

export interface Trajectory {
  /** x, y, z, vx, vy and vz, a sixth of the array each; valid until the next trajectory is asked for. */
  readonly series: Float32Array;
  readonly samples: number;
  readonly orbitClass: OrbitClass;
  readonly outcome: 'good' | 'repeated' | 'failed';
}

interface Integration {
  readonly orbit: Orbit;
  readonly series: Float32Array;
  isRepeat: boolean;
  result?: Trajectory;
}

const seriesLength = (samples: number): number => padded(samples) + 8;
const trajectoryBytes = (samples: number): number => 24 * seriesLength(samples);

/** There are twice as many buffers as lanes, so that lanes keep working while finished orbits wait for a slow one. */
const bufferCount = (samples: number): number => clamp(Math.floor(4e8 / trajectoryBytes(samples)), 1, 2 * LANES);

export const trajectoryMemoryBytes = (samples: number): number => bufferCount(samples) * trajectoryBytes(samples);

/** In order, because sums over orbits must not depend on which lane finishes first. */
export function* trajectories(
  kernel: Kernel,
  orbits: Iterator<Orbit>,
  { samples, patternSpeed, isAxisymmetric }: { samples: number; patternSpeed: number; isAxisymmetric?: boolean },
): Generator<Trajectory, void> {
  const { call } = kernel;
  const spare: Float32Array[] = Array.from({ length: bufferCount(samples) }, () =>
    kernel.reserve(Float32Array, 6 * seriesLength(samples)),
  );
  const spread = isAxisymmetric ? spreaderOf(kernel, samples) : undefined;
  const queue: Integration[] = [];
  const lanes: (Integration | undefined)[] = new Array(LANES).fill(undefined);

  const begin = (lane: number, integration: Integration): void => {
    const { orbit, series, isRepeat } = integration;
    launch(kernel, lane, isRepeat ? { ...orbit, tolerance: orbit.tolerance / 10 } : orbit);
    call.recordLane(lane, series.byteOffset, samples, (orbit.period * orbit.periods) / samples);
    lanes[lane] = integration;
  };

  const finish = (lane: number, integration: Integration): void => {
    const [x, y, z] = [0, 1, 2].map((axis) => call.position(lane, axis));
    const [vx, vy, vz] = [0, 1, 2].map((axis) => call.velocity(lane, axis));
    const isGood =
      call.stepsLeft(lane) > 0 && integration.orbit.conservesEnergy([x, y, z, vx, vy, vz], integration.isRepeat);
    if (isGood || integration.isRepeat) {
      const outcome = isGood ? (integration.isRepeat ? 'repeated' : 'good') : 'failed';
      spread?.(integration.series);
      // Spread about z, an orbit keeps only its Lz, which is 0 if it began at rest.
      const orbitClass = spread ? (integration.orbit.start[4] === 0 ? 'box' : 'z-tube') : classOfLane(kernel, lane);
      integration.result = { series: integration.series, samples, orbitClass, outcome };
      lanes[lane] = undefined;
    } else {
      integration.isRepeat = true;
      begin(lane, integration);
    }
  };

  call.stopAllLanes();
  call.setPatternSpeed(patternSpeed);
  call.setSeriesBytes(4 * seriesLength(samples));
  while (true) {
    while (queue[0]?.result) {
      yield queue[0].result;
      spare.push(queue[0].series);
      queue.shift();
    }
    for (let lane = 0; lane < LANES && spare.length > 0; lane++) {
      if (lanes[lane]) continue;
      const next = orbits.next();
      if (next.done) break;
      const [series] = spare.splice(-1);
      const integration = { orbit: next.value, series, isRepeat: false };
      queue.push(integration);
      begin(lane, integration);
    }
    if (queue.length === 0) return;
    const ended = call.advance(true);
    lanes.forEach((integration, lane) => {
      if (integration && ended & (1 << lane)) finish(lane, integration);
    });
  }
}
