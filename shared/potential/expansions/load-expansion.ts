import * as z from 'zod';
import { InputError, messageOf } from '../../errors.ts';
import { requireKnownVersion } from '../../formats/envelope.ts';
import { BASIS_FORMAT, BasisPotential } from './basis-expansion.ts';
import type { HarmonicPotential } from './harmonic-potential.ts';
import { MAX_L } from './harmonics.ts';
import { SPLINE_FORMAT, SplinePotential } from './spline-potential.ts';

const terms = z
  .array(z.object({ l: z.int().min(0).max(MAX_L), m: z.int() }).refine(({ l, m }) => Math.abs(m) <= l))
  .min(1);
const isRectangle = (rows: readonly unknown[][], count: number): boolean =>
  rows.length === count && rows.every((row) => row.length === rows[0].length);

const spline = z
  .object({
    terms,
    firstLogR: z.number(),
    logStep: z.number().positive(),
    totalMass: z.number(),
    nodes: z.array(z.array(z.array(z.number()).length(3)).min(3)),
  })
  .refine((table) => isRectangle(table.nodes, table.terms.length));
const basis = z
  .object({
    terms,
    alpha: z.number().min(0.5),
    r0: z.number().positive(),
    coefficients: z.array(z.array(z.number()).min(1)),
  })
  .refine((table) => isRectangle(table.coefficients, table.terms.length));

/** Restores an expansion from the text that its `save` gave. */
export function loadExpansion(saved: string): HarmonicPotential {
  const file = 'the saved expansion';
  try {
    const stored = JSON.parse(saved);
    const isSpline = stored.kind === SPLINE_FORMAT.kind;
    requireKnownVersion(file, isSpline ? SPLINE_FORMAT : BASIS_FORMAT, z.number().parse(stored.version));
    return isSpline ? new SplinePotential(spline.parse(stored)) : new BasisPotential(basis.parse(stored));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError([
      {
        file,
        problem: `it cannot be read (${messageOf(error).replace(/\s+/g, ' ').slice(0, 200)})`,
        cure: 'Give the whole text that save() returned',
      },
    ]);
  }
}
