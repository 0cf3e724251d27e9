import type { Bench } from './bench.js';

/** What a contender found, as named numbers. */
export type Answer = Readonly<Record<string, number>>;

/** A program and its arguments. */
export type Command = readonly string[];

export interface Contender {
  readonly name: string;
  /** The process to time. `out` is an empty folder, new for each run. */
  command(out: string): Command;
  readonly env?: Readonly<Record<string, string>>;
  /** Untimed work before each run, such as filling `out` with a crawled lake. */
  before?(out: string): Promise<unknown>;
  /** Untimed: works out the answer from what a run left. By default it is the `metrics` that the run printed. */
  answer?(out: string, printed: Answer): Promise<Answer>;
  /** For a contender too slow to repeat as often as the others. */
  readonly maxRuns?: number;
}

/** A ratio of two contenders' medians that should hold. */
export type Target = {
  /** @default the first contender */
  readonly of?: string;
  /** With several, the greatest of their medians. */
  readonly against: string | readonly string[];
  /** @default 'seconds' */
  readonly measure?: 'seconds' | 'peakBytes';
} & ({ readonly timesAsFast: number } | { readonly atMostTimes: number });

/** How one number in the first contender's answers must stand to the same number in each other's. */
export interface Agreement {
  /** @default 0 */
  readonly within?: number;
  /** As a share of the other's number. @default 0 */
  readonly withinShare?: number;
  /** When given, any amount better also passes. */
  readonly better?: 'higher' | 'lower';
}

/** The default export of each file in `cases/`. The file's name is the case's. */
export interface BenchCase {
  readonly title: string;
  /** Left out unless it is named, because of the time or the disk that it takes. */
  readonly onRequest?: boolean;
  /** Makes the data, untimed. Mastic comes first in the list. */
  prepare(bench: Bench): Promise<readonly Contender[]>;
  readonly agreements: Readonly<Record<string, Agreement>>;
  readonly targets: readonly Target[];
}
