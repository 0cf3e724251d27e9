import type { Engine } from '../../engine/engine.js';
import type { Lake } from '../../storage/lake.js';
import { DynamicFrame } from '../../transforms/frame/dynamic-frame.js';
import type { Plan } from '../../transforms/plan.js';
import type { Access, Resources } from '../context/access.js';
import type { GraphNode } from '../job/graph.js';
import type { NodeRecord, RunRecord } from './run-record.js';
import { thisProcess } from './this-process.js';

/** Notes what a run touches, and the row counts that it learns in passing. It never reads anything to get one. */
export class RunTrace {
  private readonly touched = { read: new Map<string, Set<string>>(), write: new Map<string, Set<string>>() };
  private readonly plans = new Map<string, Plan>();
  private readonly rowsWritten = new WeakMap<Plan, number>();

  constructor(
    private readonly lake: Lake,
    private readonly nodes: readonly GraphNode[],
  ) {}

  reached(use: keyof Access, kind: keyof Resources, name: string): void {
    const stored = kind === 'paths' ? this.stored(name) : kind === 'tables' ? name.toLowerCase() : name;
    this.touched[use].set(kind, (this.touched[use].get(kind) ?? new Set()).add(stored));
  }

  gave(node: string, output: unknown): void {
    if (output instanceof DynamicFrame) this.plans.set(node, output.plan);
  }

  wrote({ name, options }: Extract<GraphNode, { kind: 'sink' }>, plan: Plan, rows: number): void {
    this.plans.set(name, plan);
    this.rowsWritten.set(plan, rows);
    this.reached('write', 'paths', options.path);
    if (options.table !== undefined) this.reached('write', 'tables', options.table);
  }

  /** Its part of the run's record. `records` are in the order of the graph's nodes. */
  record(records: readonly NodeRecord[], engine: Engine | undefined): Pick<RunRecord, 'nodes' | 'touched' | 'process'> {
    const listed = (use: keyof Access): Resources =>
      Object.fromEntries([...this.touched[use]].map(([kind, names]) => [kind, [...names]]));
    return {
      nodes: records.map((record, at) => ({
        ...record,
        ...this.placeOf(this.nodes[at]),
        rows: this.rowsOf(this.plans.get(record.name), engine),
      })),
      touched: { read: listed('read'), write: listed('write') },
      process: thisProcess(),
    };
  }

  private rowsOf(plan: Plan | undefined, engine: Engine | undefined): number | undefined {
    if (!plan) return undefined;
    const held =
      plan.kind === 'rows' ? plan.rows.length : plan.kind === 'source' ? engine?.knownRows(plan.source) : undefined;
    return this.rowsWritten.get(plan) ?? held;
  }

  private placeOf(node: GraphNode): Pick<NodeRecord, 'path' | 'table'> {
    if (node.kind === 'transform') return {};
    const { path, table }: { path?: string; table?: string } = node.kind === 'sink' ? node.options : node.source;
    return { path: path && this.stored(path), table };
  }

  /** A path that makes no sense fails the run elsewhere, and must not stop its record from being saved. */
  private stored(path: string): string {
    try {
      return this.lake.toStored(this.lake.resolve(path));
    } catch {
      return path;
    }
  }
}
