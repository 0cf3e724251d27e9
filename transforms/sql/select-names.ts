import { withName } from '../column-path.js';
import { MasticError, quoted } from '../errors.js';
import { type Expr, type ExprOf, fieldOf, mapChildren, named } from '../expr.js';
import { exprName } from '../expr-name.js';
import type { Field } from '../types.js';
import { isAggregateName } from './aggregate-names.js';
import { unaliased } from './aliases.js';
import { isGeneratorCall } from './generators.js';

const same = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

/** A SELECT list over known columns, whose aliases the items after them and the other clauses can use. */
export class SelectList {
  readonly outputs: Expr[] = [];
  private readonly aliases: ExprOf<'alias'>[] = [];

  constructor(
    items: readonly Expr[],
    private readonly fields: readonly Field[],
    private readonly qualifiers: ReadonlySet<string>,
  ) {
    for (const item of items) {
      const output = this.spelt(this.resolve(item));
      this.outputs.push(output);
      if (item.kind === 'alias' && !isGeneratorCall(unaliased(item))) this.aliases.push(output as ExprOf<'alias'>);
    }
  }

  isColumn(name: string): boolean {
    return withName(this.fields, name).length > 0;
  }

  /**
   * `expr` with the aliases in it written out. A name that is a column too means the column, unless it is outside any
   * aggregate and `prefersAlias` says otherwise.
   */
  resolve(expr: Expr, prefersAlias?: (name: string) => boolean, params: readonly string[] = []): Expr {
    if (expr.kind === 'path')
      return params.some((param) => same(param, expr.parts[0])) ? expr : this.lookUp(expr, prefersAlias);
    const prefers = expr.kind === 'call' && isAggregateName(expr.name) ? undefined : prefersAlias;
    const inScope = expr.kind === 'lambda' ? [...params, ...expr.params] : params;
    return mapChildren(expr, (child) => this.resolve(child, prefers, inScope));
  }

  private lookUp(path: ExprOf<'path'>, prefersAlias?: (name: string) => boolean): Expr {
    const [name, ...rest] = path.parts;
    const isQualified = rest.length > 0 && this.qualifiers.has(name.toLowerCase());
    if (isQualified || (this.isColumn(name) && !prefersAlias?.(name))) return path;
    const matches = this.aliases.filter(({ names }) => same(names[0], name));
    if (matches.length <= 1) return matches.length === 0 ? path : rest.reduce<Expr>(fieldOf, matches[0]);
    throw new MasticError({
      code: 'AMBIGUOUS_COLUMN',
      message: `The SELECT list has ${matches.length} columns called ${quoted(name)}`,
      hint: 'Give each an alias of its own.',
    });
  }

  /** Spark names a column of the result as the query spells it. */
  private spelt(output: Expr): Expr {
    const name = output.kind === 'path' ? output.parts[output.parts.length - 1] : undefined;
    const isRespelt = name !== undefined && this.isColumn(name) && !this.fields.some((field) => field.name === name);
    return isRespelt ? named(output, name) : output;
  }
}

/** Whether the output is called `name`, as far as can be told from its text. */
export function isCalled(output: Expr, name: string): boolean {
  if (output.kind === 'cast' && output.input.kind !== 'call') return isCalled(output.input, name);
  if (output.kind === 'alias') return output.names.some((each) => same(each, name));
  return output.kind !== 'star' && same(exprName(output), name);
}
