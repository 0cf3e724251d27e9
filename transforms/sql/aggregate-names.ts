import { childrenOf, type Expr } from '../expr.js';

/** The engine's aggregates, which a test holds this list to. A name means another thing inside one than outside. */
export const AGGREGATE_NAMES: ReadonlySet<string> = new Set(
  `any any_value approx_count_distinct approx_percentile array_agg avg bit_and bit_or bit_xor bool_and bool_or
   collect_list collect_set corr count count_if covar_pop covar_samp every first first_value kurtosis last last_value
   max max_by mean median min min_by mode percentile percentile_approx product skewness some std stddev stddev_pop
   stddev_samp sum var_pop var_samp variance`.split(/\s+/),
);

export const isAggregateName = (name: string): boolean => AGGREGATE_NAMES.has(name);

/** Whether there is an aggregate inside, other than one that is computed over a window. */
export function hasAggregate(expr: Expr): boolean {
  if (expr.kind === 'over') return [...childrenOf(expr.input), ...childrenOf(expr).slice(1)].some(hasAggregate);
  return (expr.kind === 'call' && isAggregateName(expr.name)) || childrenOf(expr).some(hasAggregate);
}
