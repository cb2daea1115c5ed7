/**
 * One bundle's velocity histograms for one data set, without their zeros. For each spatial bin that has light:
 * the bin, its first occupied velocity bin, the number from there to the last occupied one, and those counts.
 * Every number is an unsigned LEB128 integer: seven bits a byte, the lowest first, the top bit set if more follow.
 */

/** Steps through the occupied spatial bins: `while (cursor.next()) …`. */
export class HistogramCursor {
  spatialBin = 0;
  /** The velocity bins from `first` up to, not including, `end` have been written to `counts`; the rest are stale. */
  first = 0;
  end = 0;
  private offset = 0;
  private readonly bytes: Uint8Array;
  private readonly counts: Float32Array;

  constructor(bytes: Uint8Array, counts: Float32Array) {
    this.bytes = bytes;
    this.counts = counts;
  }

  next(): boolean {
    if (this.offset >= this.bytes.length) return false;
    this.spatialBin = this.read();
    this.first = this.read();
    this.end = this.first + this.read();
    const { counts, end } = this;
    for (let j = this.first; j < end; j++) counts[j] = this.read();
    return true;
  }

  private read(): number {
    let byte = this.bytes[this.offset++];
    if (byte < 128) return byte;
    let value = byte & 127;
    for (let shift = 7; byte > 127; shift += 7) {
      byte = this.bytes[this.offset++];
      value |= (byte & 127) << shift;
    }
    return value >>> 0;
  }
}
