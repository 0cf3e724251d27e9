import type { Column } from '../../transforms/column.js';
import { invalidArgument } from '../../transforms/errors.js';
import { DynamicFrame } from '../../transforms/frame/dynamic-frame.js';
import { checkFrame } from '../../transforms/frame/frame-actions.js';
import { countUse, type PlanOf } from '../../transforms/plan.js';
import { checkOptionNames } from '../../transforms/suggest.js';
import { batchFunctionOf } from '../../transforms/udf.js';
import type { Value } from '../../transforms/values.js';

export interface SqlOptions {
  /** Values for `$name`, or a list of them for `?`. They are never read as SQL. */
  readonly params?: readonly Value[] | Readonly<Record<string, Value>>;
  /** Functions made by `udf`, under the names that the query calls them by. */
  readonly functions?: Readonly<Record<string, (...columns: never[]) => Column>>;
}

export function sqlPlan(
  text: string,
  frames: Readonly<Record<string, DynamicFrame>>,
  options: SqlOptions,
): PlanOf<'sql'> {
  checkOptionNames('sql', options, ['params', 'functions']);
  if (typeof text !== 'string' || frames instanceof DynamicFrame) {
    throw invalidArgument(
      'sql takes a query, then its frames by name',
      "Write ctx.sql('SELECT * FROM orders', { orders }).",
    );
  }
  const plans = new Map(
    Object.entries(frames).map(([name, frame]) => [name, checkFrame(`The name "${name}" in sql`, frame).plan]),
  );
  for (const plan of plans.values()) countUse(plan);
  const functions = new Map(
    Object.entries(options.functions ?? {}).map(([name, fn]) => [name, { ...batchFunctionOf(name, fn), name }]),
  );
  return { kind: 'sql', text, frames: plans, params: options.params ?? [], functions };
}
