import { withHdf5 } from '../local/hdf5-file.ts';
import { readNamed } from '../local/input-files.ts';
import { MAX_SNAPSHOT_BYTES, PARTICLE_TYPES, readSnapshot } from '../shared/formats/snapshot.ts';
import { type Decomposition, decomposeSimulation } from '../shared/particles/decompose.ts';
import type { Decomposer } from '../shared/particles/decomposer.ts';
import { fail, PHASE_COLUMNS, readHdf5Simulation, type Simulation } from '../shared/particles/galaxy.ts';
import { chooseMethod, type MethodName, type MethodOptions } from '../shared/particles/methods.ts';

/** In solar masses, kpc, km/s and (km/s)². Without `ptype`, all are stars. */
export type ParticleArrays = Readonly<Record<(typeof PHASE_COLUMNS)[number], ArrayLike<number>>> & {
  readonly potential?: ArrayLike<number>;
  readonly ptype?: readonly (typeof PARTICLE_TYPES)[number][];
};

export interface ParticleOptions extends Partial<MethodOptions> {
  readonly method: MethodName | Decomposer;
  onWarning?(message: string): void;
}

async function readSimulation(path: string): Promise<Simulation> {
  if (/\.(h5|hdf5?)$/i.test(path)) return withHdf5(path, "a file in GalaxyChop's layout", readHdf5Simulation);
  return readSnapshot(await readNamed(path, 'a table of particles', MAX_SNAPSHOT_BYTES), PHASE_COLUMNS, ['potential']);
}

function copied(arrays: ParticleArrays): Simulation {
  const source = { file: 'the particles' };
  const columns = [...PHASE_COLUMNS, ...(arrays.potential ? ['potential' as const] : [])].map((name) => [
    name,
    Float64Array.from(arrays[name] ?? fail(source, `${name} is missing`, 'Give an array of it')),
  ]);
  const typeOf = (word: (typeof PARTICLE_TYPES)[number]): number =>
    PARTICLE_TYPES.includes(word)
      ? PARTICLE_TYPES.indexOf(word)
      : fail(source, `a ptype is ${word}`, `Give one of ${PARTICLE_TYPES.join(', ')}`);
  return {
    ...source,
    types: arrays.ptype ? Uint8Array.from(arrays.ptype, typeOf) : new Uint8Array(arrays.m.length),
    columns: Object.fromEntries(columns),
  };
}

/** Centres and aligns a simulated galaxy, from a file or from arrays, and sorts its stars into components. */
export async function decomposeParticles(
  source: string | ParticleArrays,
  { method, onWarning = () => {}, ...given }: ParticleOptions,
): Promise<Decomposition> {
  const chosen = chooseMethod(method, given, onWarning);
  return decomposeSimulation(
    typeof source === 'string' ? await readSimulation(source) : copied(source),
    chosen,
    onWarning,
  );
}
