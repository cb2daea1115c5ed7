/** An HDF5 file, which the host opens. Each method throws an `InputError` if the file lacks what is asked for. */
export interface Hdf5 {
  readonly file: string;
  /** Of a group. */
  members(path: string): string[];
  /** Of a dataset, last index fastest; or of one field of a compound one. */
  numbers(path: string, field?: string): Float64Array;
  fields(path: string): string[];
}
