import { allOf, conjunctsOf, type Expr, STAR, walk } from '../expr.js';
import { filter, type JoinType, type Plan, project } from '../plan.js';
import { isAggregateName } from './aggregate-names.js';
import type { From } from './from.js';

/** The joins whose left or right rows may be filtered first, by a condition in WHERE and by one in ON. */
const EARLY: Readonly<Record<'where' | 'on', Record<'left' | 'right', readonly JoinType[]>>> = {
  where: { left: ['inner', 'cross', 'left', 'semi', 'anti'], right: ['inner', 'cross', 'right'] },
  on: { left: ['inner', 'right', 'semi'], right: ['inner', 'left', 'semi', 'anti'] },
};

/**
 * The plan of FROM and WHERE. A condition that names its tables moves down to them: there it can rule out partitions,
 * and `FROM a, b WHERE a.id = b.id` becomes a join on keys, which can be spread over workers.
 */
export function filteredPlan(from: From, where?: Expr): Plan {
  return planOf(from, where ? conjunctsOf(where) : []);
}

function planOf(from: From, conditions: readonly Expr[]): Plan {
  if ('plan' in from) return filtered(from.plan, conditions);
  if ('base' in from) {
    const early = conditions.filter((condition) => isWithin(condition, from.base));
    return filtered(project(planOf(from.base, early), [STAR, from.generated]), without(conditions, early));
  }
  const { how, using } = from;
  const on = from.condition ? conjunctsOf(from.condition) : [];
  const [left, right] = (['left', 'right'] as const).map((side) =>
    [...(EARLY.where[side].includes(how) ? conditions : []), ...(EARLY.on[side].includes(how) ? on : [])].filter(
      (condition) => isWithin(condition, from[side]) && !isWithin(condition, from[side === 'left' ? 'right' : 'left']),
    ),
  );
  const above = without(conditions, [...left, ...right]);
  const isInner = (how === 'inner' || how === 'cross') && !using;
  const joining = isInner ? above.filter((condition) => isWithin(condition, from)) : [];
  const tests = [...without(on, [...left, ...right]), ...joining];
  const join: Plan = {
    kind: 'join',
    left: planOf(from.left, left),
    right: planOf(from.right, right),
    how: isInner ? (tests.length > 0 ? 'inner' : 'cross') : how,
    condition: tests.length > 0 ? allOf(tests) : undefined,
    using,
  };
  return filtered(join, without(above, joining));
}

const filtered = (plan: Plan, conditions: readonly Expr[]): Plan =>
  conditions.length > 0 ? filter(plan, allOf(conditions)) : plan;

const without = (all: readonly Expr[], some: readonly Expr[]): Expr[] => all.filter((each) => !some.includes(each));

function namesOf(from: From): string[] {
  if ('plan' in from) return from.name === undefined ? [] : [from.name.toLowerCase()];
  if ('base' in from) return namesOf(from.base);
  return [...namesOf(from.left), ...(from.how === 'semi' || from.how === 'anti' ? [] : namesOf(from.right))];
}

/** Whether the condition reads columns, all qualified by tables of `from`, and gives the same answer anywhere. */
function isWithin(condition: Expr, from: From): boolean {
  const names = namesOf(from);
  const parts = [...walk(condition)];
  const isMovable = (expr: Expr): boolean => {
    if (expr.kind === 'path') return expr.parts.length > 1 && names.includes(expr.parts[0].toLowerCase());
    if (expr.kind === 'call') return !isAggregateName(expr.name) && !/^(rand|uuid|monotonic)/.test(expr.name);
    return expr.kind === 'literal' || expr.kind === 'cast';
  };
  return parts.some(({ kind }) => kind === 'path') && parts.every(isMovable);
}
