// The kernel's exports. It allocates nothing: kernel/kernel.ts hands out the memory above `heapStart`.
export {
  addMultiple,
  backSubstitute,
  dot,
  dotFloatColumns,
  orthogonalise,
  rotate,
  rotateRows,
  shiftColumn,
} from './algebra';
export { countInCells, setGrid } from './cell-binning';
export { convolveCells, mergeCounts } from './convolution';
export { blendRows, setPlummers, setTable } from './force';
export {
  acceleration,
  advance,
  evaluateFirstStages,
  keptSense,
  position,
  setPatternSpeed,
  startLane,
  stepsLeft,
  stopAllLanes,
  velocity,
} from './integrator';
export { probeLane, recordLane, setSeriesBytes, thickness } from './observers';
export { observeHistograms, packHistograms } from './packing';
export { addProducts } from './products';
export { countOnSky, unfoldPairs } from './sky-binning';

export { spreadAboutZ } from './spreading';

export function heapStart(): usize {
  return __heap_base;
}
