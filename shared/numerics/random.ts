import { cos, log } from './elementary.ts';

/** The finaliser of MurmurHash3 (Appleby): every input bit affects every output bit. */
function mix(value: number): number {
  const a = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return (b ^ (b >>> 16)) >>> 0;
}

/** Random numbers that depend on the keys alone, so that work can be done in any order and on any host. */
export class RandomStream {
  private counter = 0;
  private readonly key: number;

  /** Keys are whole numbers, for instance a seed, a bundle and a dither. */
  constructor(...keys: number[]) {
    this.key = keys.reduce((key, part) => mix(mix(key + 0x9e3779b9) ^ part) ^ Math.floor(part / 4294967296), 0);
  }

  uint32(): number {
    return mix(mix(++this.counter) ^ this.key);
  }

  /** In (0, 1). */
  uniform(): number {
    return (this.uint32() + 0.5) / 4294967296;
  }

  /** Standard normal, by Box & Muller (1958). */
  normal(): number {
    return Math.sqrt(-2 * log(this.uniform())) * cos(2 * Math.PI * this.uniform());
  }

  /** 0 … count−1 in random order (Fisher-Yates). */
  permutation(count: number): Uint32Array {
    const order = new Uint32Array(count);
    for (let i = 0; i < count; i++) {
      const j = Math.floor(this.uniform() * (i + 1));
      order[i] = order[j];
      order[j] = i;
    }
    return order;
  }
}
