import { duplicateColumn, repeatedName } from '../column-errors.js';
import { invalidArgument, quoted } from '../errors.js';
import { audited, call, cast, type Expr, fieldOf, literal } from '../expr.js';
import { type Plan, rewrite } from '../plan.js';
import type { Session } from '../session.js';
import { didYouMean } from '../suggest.js';
import { backticked, parseType, typeName } from '../type-names.js';
import { containsKind, type DataType, type Field, isInteger, isNumeric, Types } from '../types.js';
import { converted } from './convert.js';
import {
  columnMembers,
  EACH,
  type Edit,
  editMembers,
  findPath,
  type Member,
  type NamedExpr,
  pathText,
  type Step,
  samePath,
  selectMembers,
  structOf,
  unlessNull,
} from './members.js';

/** What to do with a field that has several types. */
export type ChoiceAction = `cast:${string}` | `project:${string}` | 'make_cols' | 'make_struct';

/** An action for each path, or one action for every choice. */
export type ChoiceResolution = Readonly<Record<string, ChoiceAction>> | ChoiceAction | 'match_catalog';

type Action =
  { readonly verb: 'cast' | 'project'; readonly type: DataType } | { readonly verb: 'make_cols' | 'make_struct' };

export function resolveChoice(session: Session, input: Plan, resolution: ChoiceResolution, table?: string): Plan {
  if ((resolution === 'match_catalog') !== (table !== undefined)) {
    throw invalidArgument(
      'match_catalog and the option "table" go together',
      "Write resolveChoice('match_catalog', { table: 'db.name' }).",
    );
  }
  if (table !== undefined)
    return resolveAll(input, async () => catalogActions(table, await session.tableFields(table)));
  if (typeof resolution === 'string') {
    const action = parseAction(resolution);
    return resolveAll(input, () => () => action);
  }
  if (typeof resolution !== 'object' || resolution === null || Array.isArray(resolution)) {
    throw invalidArgument(
      'resolveChoice takes an action, or an object of paths and actions',
      "Write resolveChoice({ qty: 'cast:long' }).",
    );
  }
  return Object.entries(resolution).reduce(
    (plan, [path, action]) => resolvePath(plan, path, parseAction(action)),
    input,
  );
}

function parseAction(text: string): Action {
  if (text === 'make_cols' || text === 'make_struct') return { verb: text };
  const [, verb, type] = /^(cast|project):(.+)$/.exec(text) ?? [];
  if (verb === 'cast' || verb === 'project') return { verb, type: parseType(type) };
  const actions = ['cast:TYPE', 'project:TYPE', 'make_cols', 'make_struct', 'match_catalog'];
  throw invalidArgument(
    `resolveChoice has no action ${quoted(String(text))}`,
    didYouMean(String(text), actions, 'Actions'),
  );
}

/** A field that has one type today is treated as a choice of one, so the output's shape does not depend on the day. */
function resolvePath(input: Plan, text: string, action: Action): Plan {
  return rewrite('resolveChoice', input, 'passed', (fields) => {
    const target = findPath(fields, text).path;
    return edited(input, fields, (member, path) => (samePath(path, target) ? apply(action, member, path) : undefined));
  });
}

type ActionAt = (path: readonly Step[]) => Action;

/** Resolving a choice can uncover others inside its options, so this repeats until there is none. */
function resolveAll(input: Plan, actions: () => ActionAt | Promise<ActionAt>): Plan {
  return rewrite('resolveChoice', input, 'passed', async (fields) => {
    const actionAt = await actions();
    let found = false;
    const plan = edited(input, fields, (member, path) => {
      if (member.type.kind !== 'choice') return undefined;
      found = true;
      return apply(actionAt(path), member, path);
    });
    return found ? resolveAll(plan, () => actionAt) : input;
  });
}

function catalogActions(table: string, stored: readonly Field[]): ActionAt {
  return (path) => {
    const text = path.map((step, at) =>
      step === EACH ? '[]' : `${at > 0 ? '.' : ''}${/[.`]/.test(step) ? backticked(step) : step}`,
    );
    const { type } = findPath(stored, text.join(''));
    if (!containsKind(type, 'choice')) return { verb: 'cast', type };
    throw invalidArgument(
      `${quoted(pathText(path))} is a ${typeName(type)} in the table ${table} too`,
      "Match a table that has one type for it, or use 'cast:TYPE'.",
    );
  };
}

function edited(input: Plan, fields: readonly Field[], edit: Edit): Plan {
  const members = editMembers(columnMembers(fields), edit);
  const repeated = repeatedName(members);
  if (repeated !== undefined && repeatedName(fields) === undefined) throw duplicateColumn(repeated, 'make_cols');
  return selectMembers(input, fields, members);
}

/** A choice's options, each named by its kind. Any other type is its own only option. */
export function optionsOf(expr: Expr, type: DataType): Member[] {
  return type.kind === 'choice'
    ? type.options.map((option) => ({ name: option.kind, type: option, expr: fieldOf(expr, option.kind) }))
    : [{ name: type.kind, type, expr }];
}

/** Null for a value of another type. Numbers are one option here, where Glue would have had an int beside a double. */
export function valuesOfType(options: readonly Member[], wanted: DataType): Expr {
  const option =
    options.find(({ type }) => type.kind === wanted.kind) ??
    options.find(({ type }) => isNumeric(type) && isNumeric(wanted));
  if (!option) return literal(null);
  const { expr, type } = option;
  return isInteger(wanted) && !isInteger(type) ? call('case', call('=', expr, cast(expr, Types.long)), expr) : expr;
}

function apply(action: Action, { name, expr, type }: Member, path: readonly Step[]): NamedExpr[] {
  const options = optionsOf(expr, type);
  switch (action.verb) {
    case 'cast':
      return [{ name, expr: converted({ name, expr, type }, action.type, pathText(path)) }];
    case 'project':
      return [{ name, expr: audited(expr, cast(valuesOfType(options, action.type), action.type), pathText(path)) }];
    case 'make_cols':
      return options.map((option) => ({ name: `${name}_${option.name}`, expr: option.expr }));
    case 'make_struct':
      return [{ name, expr: unlessNull(expr, structOf(options)) }];
  }
}
