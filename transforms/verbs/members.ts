import { ambiguousColumn, typeMismatch, unknownColumn, unknownField } from '../column-errors.js';
import { splitPath, withName } from '../column-path.js';
import { quoted } from '../errors.js';
import { call, type Expr, fieldOf, literal, named, position } from '../expr.js';
import { type Plan, project } from '../plan.js';
import { typeName } from '../type-names.js';
import type { DataType, Field, StructType } from '../types.js';

export interface NamedExpr {
  readonly name: string;
  readonly expr: Expr;
}

/** A column or a struct's field, with the expression that reads it. */
export interface Member extends NamedExpr {
  readonly type: DataType;
}

/** A step into every element of an array, or every value of a map. */
export const EACH = Symbol('each');
export type Step = string | typeof EACH;

/** What stands in a member's place: nothing, one or several. Undefined leaves it, and looks inside it. */
export type Edit = (member: Member, path: readonly Step[]) => readonly NamedExpr[] | undefined;

export const columnMembers = (fields: readonly Field[]): Member[] =>
  fields.map(({ name, type }, index) => ({ name, type, expr: position(index) }));

export const structMembers = (struct: Expr, type: StructType): Member[] =>
  type.fields.map((field) => ({ name: field.name, type: field.type, expr: fieldOf(struct, field.name) }));

export const structOf = (members: readonly NamedExpr[]): Expr =>
  call('named_struct', ...members.flatMap(({ name, expr }) => [literal(name), expr]));

export const unlessNull = (test: Expr, value: Expr): Expr => call('case', call('isnotnull', test), value);

export const samePath = (a: readonly Step[], b: readonly Step[]): boolean =>
  a.length === b.length && a.every((step, index) => step === b[index]);

export const pathText = (path: readonly Step[]): string =>
  path.map((step, index) => (step === EACH ? '[]' : `${index > 0 ? '.' : ''}${step}`)).join('');

/** Applies `body` to each element of an array. `depth` keeps nested parameters apart. */
export function eachElement(array: Expr, depth: number, body: (element: Expr) => Expr): Expr {
  const param = `element ${depth}`;
  return call('transform', array, { kind: 'lambda', params: [param], body: body({ kind: 'path', parts: [param] }) });
}

/** Projects these members. A column that keeps its name stays the same column, with its frame alias. */
export function selectMembers(input: Plan, fields: readonly Field[], members: readonly NamedExpr[]): Plan {
  const isUnchanged = ({ name, expr }: NamedExpr): boolean =>
    expr.kind === 'position' && fields[expr.index].name === name;
  return project(
    input,
    members.map((member) => (isUnchanged(member) ? member.expr : named(member.expr, member.name))),
  );
}

/** The index of the one column called `name`. */
export function columnIndex(fields: readonly Field[], name: string): number {
  const parts = splitPath(name);
  const literalMatches = withName(fields, name);
  const matches = literalMatches.length === 0 && parts?.length === 1 ? withName(fields, parts[0]) : literalMatches;
  if (matches.length === 0) throw unknownColumn(name, fields);
  if (matches.length > 1) throw ambiguousColumn(name, matches);
  return fields.indexOf(matches[0]);
}

/** Follows a path such as `items[].qty`, whose `[]` may be left out, and spells it as the schema does. */
export function findPath(fields: readonly Field[], text: string): { path: Step[]; type: DataType } {
  const parts = withName(fields, text).length > 0 ? [text] : (splitPath(text) ?? [text]);
  const path: Step[] = [];
  let type: DataType = { kind: 'struct', fields };
  const enterArrays = (most: number): void => {
    for (let entered = 0; entered < most && type.kind === 'array'; entered++) {
      path.push(EACH);
      type = type.element;
    }
  };
  for (const part of parts) {
    enterArrays(Infinity);
    if (type.kind !== 'struct') {
      throw typeMismatch(
        `The path ${quoted(text)} goes into ${quoted(pathText(path))}, which is a ${typeName(type)}`,
        type.kind === 'choice' ? 'Resolve that choice first.' : 'Only structs and arrays have fields.',
      );
    }
    const siblings: readonly Field[] = type.fields;
    const name = withName(siblings, part).length > 0 ? part : part.replace(/(\[\])+$/, '');
    const matches = withName(siblings, name);
    if (matches.length === 0) throw path.length === 0 ? unknownColumn(text, siblings) : unknownField(name, siblings);
    if (matches.length > 1) throw ambiguousColumn(name, matches);
    path.push(matches[0].name);
    type = matches[0].type;
    enterArrays((part.length - name.length) / 2);
  }
  return { path, type };
}

/** The member at a path that goes through structs only. */
export function memberAt(fields: readonly Field[], text: string): Member {
  const { path, type } = findPath(fields, text);
  if (path.includes(EACH)) {
    throw typeMismatch(`The path ${quoted(text)} goes into an array`, 'Explode or relationalize the array first.');
  }
  const [column, ...inside] = path as string[];
  const start = position(fields.findIndex((field) => field.name === column));
  return { name: inside.at(-1) ?? column, type, expr: inside.reduce(fieldOf, start) };
}

/** Rebuilds members, at any depth, as `edit` says. A struct that loses all its fields goes too. */
export function editMembers(members: readonly Member[], edit: Edit, above: readonly Step[] = []): NamedExpr[] {
  return members.flatMap((member) => editMember(member, edit, [...above, member.name]));
}

function editMember(member: Member, edit: Edit, path: readonly Step[]): readonly NamedExpr[] {
  const replaced = edit(member, path);
  if (replaced) return replaced;
  const { name, expr, type } = member;
  if (type.kind === 'struct') {
    const before = structMembers(expr, type);
    const after = editMembers(before, edit, path);
    if (after.length === before.length && after.every((each, index) => each === before[index])) return [member];
    return after.length === 0 ? [] : [{ name, expr: unlessNull(expr, structOf(after)) }];
  }
  if (type.kind !== 'array' && type.kind !== 'map') return [member];

  const param = `element ${path.length}`;
  const element: Member = {
    name,
    expr: { kind: 'path', parts: [param] },
    type: type.kind === 'array' ? type.element : type.value,
  };
  const after = editMember(element, edit, [...path, EACH]);
  if (after.length === 0) return [];
  if (after[0] === element) return [member];
  const body = after.length === 1 ? after[0].expr : structOf(after);
  const lambda: Expr = {
    kind: 'lambda',
    params: type.kind === 'array' ? [param] : [`key ${path.length}`, param],
    body,
  };
  return [{ name, expr: call(type.kind === 'array' ? 'transform' : 'transform_values', expr, lambda) }];
}
