import { MasticError } from '../../transforms/errors.js';
import { call, type Expr } from '../../transforms/expr.js';
import type { Json } from '../../transforms/json.js';
import { filter, type Plan } from '../../transforms/plan.js';
import type { Session } from '../../transforms/session.js';
import { fromJson, toJson } from '../core/saved.js';
import type { Transformer } from '../core/stage.js';
import { StagedRows } from '../core/staged-rows.js';
import type { Measure } from '../evaluation/evaluator.js';
import { measureCandidates } from '../tuning/candidates.js';
import {
  type Search,
  type SearchJson,
  type StageJson,
  searchFromJson,
  searchJson,
  stageFromJson,
  stageJson,
} from './stage-json.js';

const MEASURE_KERNEL = 'ml.measure';

/** Some of a search's candidates, on one split. */
interface MeasureState {
  readonly search: SearchJson;
  /** The transformers that the rows have been through. */
  readonly stages: readonly StageJson[];
  /** Picks the validation rows. */
  readonly test: Expr;
}

type StoredMeasure = number | Pick<MasticError, 'code' | 'message' | 'hint'>;

/** What a worker can be asked to make of a frame's rows. */
export const ROW_KERNELS: ReadonlyMap<string, (session: Session, rows: Plan, state: Json) => Promise<Json>> = new Map([
  [MEASURE_KERNEL, measure],
]);

async function measure(session: Session, base: Plan, state: Json): Promise<Json> {
  const { search, stages, test } = state as unknown as MeasureState;
  const rows = new StagedRows(session, base, stages.map(stageFromJson) as Transformer[]);
  const [training, validation] = [call('not', test), test].map((condition) => rows.over(filter(base, condition)));
  const measures = await measureCandidates(searchFromJson(search), training, validation);
  const stored = measures.map((each): StoredMeasure => {
    const { code, message, hint } = each as MasticError;
    return typeof each === 'number' ? each : { code, message, hint };
  });
  return toJson(stored);
}

/** Each split's measure of each candidate, from a task for each split and share of the grid. Undefined if that would not pay. */
export async function measureOnWorkers(
  search: Search,
  { session, base, stages }: StagedRows,
  tests: readonly Expr[],
): Promise<Measure[][] | undefined> {
  const { maps, ...rest } = searchJson(search);
  // Candidates that are fitted together share their reading and their bins, so the grid is cut no finer than it must be.
  const shareCount = Math.min(maps.length, Math.max(1, Math.floor((session.spread?.workers ?? 1) / tests.length)));
  const edge = (at: number): number => Math.floor((maps.length * at) / shareCount);
  const shares = Array.from({ length: shareCount }, (_, at) => maps.slice(edge(at), edge(at + 1)));
  const before = (stages as readonly Transformer[]).map(stageJson);
  const states = tests.flatMap((test) =>
    shares.map((share): MeasureState => ({ search: { ...rest, maps: share }, stages: before, test })),
  );
  const passes = maps.length * tests.length;
  const results = await session.spread?.run(base, MEASURE_KERNEL, states as unknown as Json[], passes);
  return (
    results &&
    tests.map((_, split) =>
      results
        .slice(split * shareCount, (split + 1) * shareCount)
        .flatMap((share) => fromJson(share) as StoredMeasure[])
        .map((each) => (typeof each === 'number' ? each : new MasticError(each))),
    )
  );
}
