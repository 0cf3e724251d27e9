/** The formats that Mastic reads. */
export type ReadFormat = 'csv' | 'json' | 'parquet' | 'arrow' | 'libsvm' | 'lines';

/** Settles what the reader would otherwise work out from the files. */
export interface ReadOptions {
  readonly format?: ReadFormat;
}
