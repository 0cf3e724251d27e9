import type { RunEnded } from '../triggers/conditions.js';

/** How a run that the scheduler started has ended. */
export interface Outcome extends RunEnded {
  /** Those of a workflow's jobs. */
  readonly stepRunIds?: readonly string[];
  /** Whether it was cut short because the scheduler is stopping. Its trigger then stays due. */
  readonly isInterrupted?: boolean;
}

/** Decides when one trigger is due. It is not asked while its run is going, so all that comes meanwhile makes one run. */
export interface Watch {
  /** Why a run should start now, if one should. The answer stays until `served` is called. */
  due(now: number): Promise<string | undefined>;
  /** A run that was started at `startedAt` has ended. */
  served(startedAt: number, outcome: Outcome): Promise<void>;
  /** Hears of the end of every run. */
  hear?(ended: RunEnded): Promise<void>;
  /** When it is next due, if the clock decides that. */
  readonly nextAt?: number;
}
