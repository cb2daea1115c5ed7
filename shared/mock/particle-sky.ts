/** Observes stars drawn from an isotropic model. It uses nothing of the orbit library or of its projection. */
import type { SkyTarget } from '../kernel/sky-counter.ts';
import { range, sum } from '../numerics/arrays.ts';
import { clamp, cos, log, sin } from '../numerics/elementary.ts';
import { RandomStream } from '../numerics/random.ts';
import type { IsotropicModel, RoundGaussian } from './eddington.ts';

/**
 * For each spatial bin, the light in each velocity bin. A share `rotation` of the stars that go round the sky's y axis
 * backwards are turned about, which leaves the equilibrium as it is (Lynden-Bell 1960).
 */
export function observeStars(
  model: IsotropicModel,
  light: readonly RoundGaussian[],
  { footprint: { aperture, binOfPixel, spatialBins, psf }, velocities }: SkyTarget,
  { stars, rotation, seed }: { stars: number; rotation: number; seed: number },
): Float64Array[] {
  const losvds = range(spatialBins).map(() => new Float64Array(velocities.bins));
  const binAt = (x: number, y: number): number => {
    const i = Math.floor(((x - aperture.minXArcsec) / aperture.sizeXArcsec) * aperture.pixelsX);
    const j = Math.floor(((y - aperture.minYArcsec) / aperture.sizeYArcsec) * aperture.pixelsY);
    return i >= 0 && i < aperture.pixelsX && j >= 0 && j < aperture.pixelsY ? binOfPixel[j * aperture.pixelsX + i] : 0;
  };
  // Bins grow with radius, so equal numbers from each Gaussian give each bin about as many stars.
  const count = Math.ceil(stars / (light.length * psf.length));
  const totalLsun = sum(light.map(({ luminosityLsun }) => luminosityLsun));
  for (const [k, { luminosityLsun, sigmaArcsec }] of light.entries()) {
    for (const [n, seeing] of psf.entries()) {
      const random = new RandomStream(seed, k, n);
      const weight = (seeing.weight * luminosityLsun) / (2 * count * totalLsun);
      const add = (bin: number, velocityKmS: number, share: number): void => {
        const j = clamp(
          Math.floor((velocityKmS / velocities.widthKmS + 0.5) * velocities.bins),
          0,
          velocities.bins - 1,
        );
        if (bin > 0) losvds[bin - 1][j] += share * weight;
      };
      for (let star = 0; star < count; star++) {
        const across = sigmaArcsec * Math.sqrt(-2 * log(random.uniform()));
        const angle = 2 * Math.PI * random.uniform();
        const x = across * cos(angle);
        const skyX = x + seeing.sigmaArcsec * random.normal();
        const skyY = across * sin(angle) + seeing.sigmaArcsec * random.normal();
        const bin = binAt(skyX, skyY);
        const opposite = binAt(-skyX, -skyY);
        if (bin === 0 && opposite === 0) continue;
        const depth = sigmaArcsec * random.normal();
        const speed = model.speedKmS(Math.sqrt(across * across + depth * depth), random.uniform());
        const away = 2 * random.uniform() - 1;
        const sideways = Math.sqrt(1 - away * away) * cos(2 * Math.PI * random.uniform());
        // The star and its time reversal, the forward one favoured; and both again across the centre.
        const forward = x * away > depth * sideways ? speed * away : -speed * away;
        add(bin, forward, (1 + rotation) / 2);
        add(bin, -forward, (1 - rotation) / 2);
        add(opposite, -forward, (1 + rotation) / 2);
        add(opposite, forward, (1 - rotation) / 2);
      }
    }
  }
  return losvds;
}
