import type { BatchColumn } from '../../transforms/batch.js';
import type { Json } from '../../transforms/json.js';
import type { DataType, Field } from '../../transforms/types.js';
import type { BatchFunction, FunctionIdentity } from '../../transforms/user-function.js';
import type { BoundStep, Source } from './column-graph.js';
import { fuse, type Operation, run } from './program.js';
import type { SavedStage } from './saved.js';
import type { Transformer } from './stage.js';

export const STAGES_KERNEL = 'ml.stages';

/** All that a worker needs to make a stage function again. */
export interface StagesState {
  readonly args: readonly DataType[];
  readonly stages: readonly { readonly saved: SavedStage; readonly found: readonly (readonly [string, Field])[] }[];
  /** Each step is a position in `stages`, and a position among that stage's steps. */
  readonly operations: readonly Operation<readonly [number, number]>[];
}

export function functionOf(
  name: string,
  args: readonly DataType[],
  operations: readonly Operation[],
  identity: FunctionIdentity,
): BatchFunction {
  return {
    name,
    args,
    returns: operations[operations.length - 1].step.output.type,
    identity,
    call: ({ columns, rowCount }) => run(operations, columns, rowCount).at(-1) as BatchColumn,
  };
}

/** The function that makes a step's column inside a query, and the columns to call it with. */
export function stageFunction(made: BoundStep): { fn: BatchFunction; leaves: readonly Source[] } {
  const { leaves, outputs, operations: before } = fuse(made.sources, (step) => step.costly === true);
  const operations = [...before, { made, step: made.step, inputs: outputs }];
  const args = leaves.map(({ as }) => as.type);
  const describe = (): StagesState => {
    const uses = [...new Map(operations.map(({ made }) => [made.found, made.stage as Transformer]))];
    return {
      args,
      stages: uses.map(([found, stage]) => ({ saved: stage.saved(), found: [...found] })),
      operations: operations.map(({ made, inputs }) => ({
        step: [uses.findIndex(([found]) => found === made.found), made.index],
        inputs,
      })),
    };
  };
  let state: Json | undefined;
  const identity: FunctionIdentity = {
    kind: 'library',
    kernel: STAGES_KERNEL,
    // A model can be megabytes, and only a run that fans out asks for it.
    get state(): Json {
      state ??= describe() as unknown as Json;
      return state;
    },
  };
  return { fn: functionOf(made.stage.type, args, operations, identity), leaves };
}
