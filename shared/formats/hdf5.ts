/** An HDF5 file, which the host opens. Each method throws an `InputError` if the file lacks what is asked for. */
export interface Hdf5 {
  readonly file: string;
  /** The names of a group's members. */
  members(path: string): string[];
  /** Reads a dataset with its last index fastest, or one field of a compound dataset. */
  numbers(path: string, field?: string): Float64Array;
  fields(path: string): string[];
}
