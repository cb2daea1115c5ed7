/**
 * In an axisymmetric potential an orbit turned about z is an orbit too, so each of its points may be turned by any angle
 * (Quenneville, Liepold & Ma 2021). That stands in for a precession too slow to follow, or in a sphere, for none at all.
 */
import { cos, sin } from '../numerics/elementary.ts';

/** Successive multiples of it cover the circle most evenly. */
const GOLDEN_TURN = (3 - Math.sqrt(5)) / 2;

/** Returns what turns the points of a trajectory, in place. */
export function spreaderOf(samples: number): (series: Float32Array) => void {
  const angles = Float64Array.from({ length: samples }, (_, i) => 2 * Math.PI * ((i * GOLDEN_TURN) % 1));
  const [cosines, sines] = [angles.map(cos), angles.map(sin)];
  return (series) => {
    const stride = series.length / 6;
    for (const first of [0, 3 * stride]) {
      for (let i = 0; i < samples; i++) {
        const x = series[first + i];
        const y = series[first + stride + i];
        series[first + i] = cosines[i] * x - sines[i] * y;
        series[first + stride + i] = sines[i] * x + cosines[i] * y;
      }
    }
  };
}
