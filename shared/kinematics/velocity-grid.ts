/** Equal velocity bins centred on 0. Their number is odd, and the two at the ends take all velocities beyond. */
export interface VelocityGrid {
  readonly widthKmS: number;
  readonly bins: number;
}

export function binCentresKmS({ widthKmS, bins }: VelocityGrid): Float64Array {
  const centres = new Float64Array(bins);
  for (let j = 0; j < bins; j++) centres[j] = ((j - (bins - 1) / 2) * widthKmS) / bins;
  return centres;
}

export const scaledGrid = (grid: VelocityGrid, factor: number): VelocityGrid => ({
  ...grid,
  widthKmS: factor * grid.widthKmS,
});

/** The smallest odd number of bins, none wider than asked. */
export function oddBinCount(widthKmS: number, widestBinKmS: number): number {
  const bins = Math.ceil(widthKmS / widestBinKmS);
  return bins % 2 === 0 ? bins + 1 : bins;
}
