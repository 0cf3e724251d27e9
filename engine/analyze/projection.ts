import type { Expr } from '../../transforms/expr.js';
import type { Computed } from '../query/operator.js';
import type { Compiler } from './compiler.js';
import { generate, generatorIn } from './generators.js';
import { type Relation, type RelationColumn, readingsOf } from './relation.js';
import { asStar } from './stars.js';

/** The relation whose columns are `outputs`. Picking and renaming columns takes no SQL at all. */
export function selectOutputs(compiler: Compiler, outputs: readonly Expr[]): Relation {
  const computed: Computed[] = [];
  const columns = outputs
    .flatMap((output) => compiler.expand(output))
    .flatMap((output): RelationColumn[] => {
      if (generatorIn(output)) return generate(compiler, output);
      const { sql, type, metadata } = compiler.compile(output);
      const source = sourceOf(compiler, output);
      const id = /^c\d+$/.test(sql) && !isOuterColumn(compiler, sql) ? sql : compiler.step.builder.newId(type);
      if (id !== sql) computed.push({ id, sql });
      const name = outputName(compiler, output);
      // Spelt out, since a spread is slow enough to show when a thousand columns each get a step.
      return [{ name, id, type, metadata, qualifier: source?.qualifier, lineage: source?.lineage }];
    });

  const { result, relation } = compiler;
  const keepsOthers = outputs.some((output) => asStar(output, compiler.names.columns));
  return {
    ...result,
    operator: computed.length > 0 ? { op: 'extend', input: result.operator, columns: computed } : result.operator,
    columns,
    hidden: withoutShown([...relation.columns, ...(relation.hidden ?? [])], columns),
    openScans: keepsOthers ? relation.openScans : [],
  };
}

const isOuterColumn = (compiler: Compiler, id: string): boolean =>
  compiler.step.outerScopes.some((scope) => scope.some((column) => column.id === id));

/** The column that an output is, whole and under its own name. It keeps that column's alias and lineage. */
function sourceOf(compiler: Compiler, output: Expr): RelationColumn | undefined {
  if (output.kind === 'position') return compiler.names.columns[output.index];
  const found = output.kind === 'column' || output.kind === 'path' ? compiler.reference(output) : undefined;
  return found?.fields.length === 0 ? found.column : undefined;
}

function outputName(compiler: Compiler, output: Expr): string {
  // As in Spark, a column keeps its name through a cast.
  if (output.kind === 'cast' && ['column', 'path', 'position', 'cast', 'alias'].includes(output.input.kind)) {
    return outputName(compiler, output.input);
  }
  if (output.kind !== 'column' && output.kind !== 'path') return compiler.nameOf(output);
  const found = compiler.reference(output);
  const name = found ? (found.fields.at(-1) ?? found.column.name) : compiler.nameOf(output);
  // It also takes the letter case in which it was asked for.
  return (
    readingsOf(output)
      .flat()
      .findLast((part) => part.toLowerCase() === name.toLowerCase()) ?? name
  );
}

/** Of the columns that were replaced again and again, only the latest of each name stays within reach. */
function withoutShown(earlier: readonly RelationColumn[], shown: readonly RelationColumn[]): RelationColumn[] {
  const keyOf = ({ qualifier, name }: RelationColumn): string => `${qualifier}\0${name}`;
  const seen = new Set(shown.map(keyOf));
  return earlier.filter((column) => column.isJoinKey || seen.size < seen.add(keyOf(column)).size);
}
