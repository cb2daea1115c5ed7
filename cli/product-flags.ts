/** The flags of `analyse` and `plot`. shared/analysis/options.ts checks their values. */
type Flag = readonly [flags: string, description: string];

export const ANALYSIS_FLAGS: readonly Flag[] = [
  ['--to <dir>', 'folder to write into, in place of the usual one'],
  ['--model <row>', 'row of the table, from 0 (default: the best)'],
  ['--which-chi2 <name>', 'chi2, kinchi2 or kinmapchi2 (default: as configured)'],
  ['--max-models <n>', 'mass, shape, anisotropy: at most so many of the good models'],
  ['--rmax-arcs <arcsec>', 'outer radius of a profile, or of the circularity plot'],
  ['--kin-set <set>', 'kinematic data set: its name, its number from 0, or all (default: 0)'],
  ['--pop-set <set>', 'bundles: a population set in its place'],
  ['--v-sigma-option <how>', 'fit or moments (default: fit)'],
  ['--weights <file>', "table with a column weights, in place of the model's"],
  ['--groups <file>', 'bundles: table with a column of weights for each group'],
  ['--ocut <list>', 'cuts in circularity (default: 0.8,0.25,-0.25,-0.8)'],
  ['--names <scheme>', 'bulgedisk or hotcold (default: bulgedisk)'],
  ['--xlim <arcsec>', 'decomposition: only pixels this close to the centre in x'],
  ['--ylim <arcsec>', 'the same in y'],
  ['--dl <km2/s>', 'angular momentum below which an orbit is a box (default: 1e17)'],
  ['--lambda-threshold <value>', 'a circularity, in place of --dl'],
  ['--force-lambda-z', 'class every orbit by its circularity about z'],
  ['--minr <kpc>', 'tensor, distribution: inner radius'],
  ['--maxr <kpc>', 'outer radius'],
  ['--r-scale <scale>', 'log or linear (default: log)'],
  ['--nr <n>', 'radial bins (default: 50)'],
  ['--nl <n>', 'circularity bins (default: 61)'],
  ['--equal-weights', "the library's own distribution, not the model's"],
];

export const PLOT_FLAGS: readonly Flag[] = [
  ['--n-excl <n>', 'chi2: leave out the first so many rows'],
  ['--cbar-lims <limits>', 'maps: data, model, combined or user; for LOSVDs, as in 0,3'],
  ['--v-max <km/s>', 'with --cbar-lims user'],
  ['--s-min-max <low,high>', 'with --cbar-lims user'],
  ['--x-scale <scale>', 'profiles: linear or log (default: linear)'],
  ['--y-scale <scale>', 'mass, shape: linear or log (default: linear)'],
  ['--orientation <way>', 'distribution: horizontal or vertical'],
  ['--subset <classes>', 'distribution: some of long+intermediate+short+box'],
  ['--components <list>', 'decomposition, rmax-zmax: names with commas, or each'],
  ['--individual-colorbars <list>', 'decomposition: all, or some of sb,vel,sig'],
  ['--max-r <arcsec>', 'rmax-zmax: end of the x axis'],
  ['--max-z <arcsec>', 'rmax-zmax: end of the y axis'],
  ['--col-scale <scale>', 'rmax-zmax: log or linear (default: log)'],
];
