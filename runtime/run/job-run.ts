import type { DatabaseOptions } from '../../engine/database.js';
import type { FileSet } from '../../engine/read/dataset.js';
import type { Lake } from '../../storage/lake.js';
import { type MasticError, messageOf, quoted } from '../../transforms/errors.js';
import type { SourceSpec } from '../../transforms/plan.js';
import { maskedJson } from '../../transforms/secret-mask.js';
import type { JobBookmarkOption } from '../bookmarks/bookmark-option.js';
import { BookmarkedGraph } from '../bookmarks/bookmarked-graph.js';
import { RunBookmark } from '../bookmarks/run-bookmark.js';
import { checkDestination } from '../commit/destination.js';
import { RunCommit } from '../commit/run-commit.js';
import { type Access, isGranted, type Resources } from '../context/access.js';
import { Environment, type Owner } from '../context/environment.js';
import type { Observer } from '../context/observer.js';
import { type SinkResult, writeSink } from '../context/sink.js';
import type { Arguments } from '../job/arguments.js';
import { buildGraph, grantsOf } from '../job/build-graph.js';
import type { Job } from '../job/define-job.js';
import type { GraphNode } from '../job/graph.js';
import { asMasticError } from '../job/user-errors.js';
import type { ReportContent } from '../report/items.js';
import { reportContent, saveReport } from '../report/save-report.js';
import type { Scaling } from '../stages/scaling.js';
import { clearTaskFolder } from '../stages/scratch.js';
import type { JobCode } from '../tasks/task.js';
import { admit, release } from './admission.js';
import { checkErrorLimits, checkSomethingSurvived } from './error-limits.js';
import { GraphRunner } from './graph-runner.js';
import { newRunId } from './run-id.js';
import { RunJournal } from './run-journal.js';
import type { RunProperties } from './run-properties.js';
import {
  type NodeRecord,
  type RunRecord,
  type RunState,
  readRunRecord,
  runFolder,
  stateAfter,
  summaryOf,
} from './run-record.js';
import { RunTrace } from './run-trace.js';
import { whileWatchingForStop } from './stop.js';
import { untilAborted } from './until-aborted.js';

export interface RunSettings {
  readonly lake: Lake;
  /** Resolved, with their defaults. */
  readonly args: Arguments;
  readonly observer: Observer;
  readonly database: DatabaseOptions;
  readonly scaling?: Scaling;
  /** Where workers find the job. */
  readonly code?: JobCode;
  /** Gives the run its id and its time. If a driver has had them before, this one reuses what that one finished. */
  readonly resume?: { readonly runId: string; readonly now: Date };
  /** When the job's timeout starts to run. @default the run's `now` */
  readonly timedFrom?: Date;
  /** For a run that repeats a failed one: which retry it is, from 1, and the run before it. */
  readonly retry?: RunRecord['retry'];
  /** In a step of a workflow: as they stand when it begins. */
  readonly runProperties?: RunProperties;
  /** Overrides the job's own `bookmark`. */
  readonly jobBookmarkOption?: JobBookmarkOption;
  /** Stops the run, unless it is already committing. */
  readonly signal?: AbortSignal;
}

/** One run of a job, on its driver: the graph, then one commit, with a record kept throughout. */
export class JobRun implements Owner {
  readonly now: Date;
  readonly runId: string;
  readonly job: string;
  readonly args: Arguments;
  readonly code: JobCode | undefined;
  readonly scaling: Scaling | undefined;
  readonly runProperties: RunProperties | undefined;
  readonly remember = true;
  readonly isRestartable: boolean;
  isResumed = false;
  readonly observer: Observer;
  readonly journal: RunJournal;
  /** Why the run did not succeed. */
  error: MasticError | undefined;
  private readonly nodes: readonly GraphNode[];
  private readonly nodeRecords: NodeRecord[];
  private readonly commit: RunCommit;
  private readonly outputs = new Map<string, SinkResult>();
  private readonly trace: RunTrace;
  private report: string | undefined;
  private environment: Environment | undefined;
  private bookmarked: BookmarkedGraph | undefined;
  private state: RunState = 'RUNNING';
  private isCommitting = false;
  /** The record that an earlier driver left of a run that it committed. */
  private finished: RunRecord | undefined;
  private endedAt: Date | undefined;

  /** Throws if the graph cannot be built, in which case there is no run to record. */
  constructor(
    private readonly definition: Job,
    private readonly settings: RunSettings,
  ) {
    const { lake, observer, resume, scaling } = settings;
    this.now = resume?.now ?? new Date();
    this.runId = resume?.runId ?? newRunId(this.now);
    this.isRestartable = resume !== undefined || (scaling?.workers ?? 1) > 1;
    this.job = definition.name;
    this.args = settings.args;
    this.code = settings.code;
    this.scaling = scaling;
    this.runProperties = settings.runProperties;
    this.nodes = buildGraph(definition, settings.args);
    this.nodeRecords = this.nodes.map(({ name, kind, inputs }) => ({
      name,
      kind,
      inputs: [...new Set(Object.values(inputs).map((input) => input.name))],
      state: 'WAITING',
    }));
    this.trace = new RunTrace(lake, this.nodes);
    this.commit = new RunCommit(lake, this);
    this.journal = new RunJournal(lake, runFolder(lake, this.job, this.runId), () => this.record());
    this.observer = {
      ...observer,
      log: (entry): void => {
        this.journal.log(entry);
        observer.log?.(entry);
      },
    };
  }

  /**
   * Runs to the end. A failure is in the record and in `error`. It throws only if the run cannot start: the lake cannot
   * be written to, or the job has too many runs under way.
   */
  async execute(): Promise<RunRecord> {
    const { lake, resume } = this.settings;
    const earlier = resume && (await readRunRecord(lake, this.job, this.runId));
    if (earlier?.state === 'SUCCEEDED') return earlier;
    this.isResumed = earlier !== undefined;
    await admit(lake, this.job, this.runId, this.definition.maxConcurrentRuns);
    try {
      return await (earlier?.committing && (await this.commit.isCommitted())
        ? this.finishCommit(earlier)
        : this.drive());
    } finally {
      // A marker that stays is known to be stale by the run's record.
      await release(lake, this.job, this.runId).catch(() => undefined);
    }
  }

  private async finishCommit({ committing: outputs = {}, error: _, ...earlier }: RunRecord): Promise<RunRecord> {
    await this.commit.commit();
    await clearTaskFolder(this.settings.lake, this.runId, new Set());
    const endedAt = new Date();
    const seconds = (endedAt.getTime() - this.now.getTime()) / 1000;
    this.finished = { ...earlier, state: 'SUCCEEDED', outputs, endedAt: endedAt.toISOString(), seconds };
    this.finished = { ...this.finished, report: await this.saveReport() };
    await this.journal.end();
    return this.finished;
  }

  private async drive(): Promise<RunRecord> {
    const { lake, database, signal } = this.settings;
    await this.journal.start(this.isResumed);
    const environment = await Environment.open(lake, this, database);
    this.environment = environment;
    try {
      const limit = { minutes: this.definition.timeout, from: this.settings.timedFrom ?? this.now };
      await whileWatchingForStop(lake, this, signal, (stop) => untilAborted(this.runGraph(environment), stop, limit));
      checkSomethingSurvived(this.definition, this.nodes, environment.engine.ledger);
      await this.journal.saveErrorRecords(environment.engine);
      this.isCommitting = true;
      await this.journal.saveNow();
      await this.commit.commit();
      this.state = 'SUCCEEDED';
    } catch (thrown) {
      this.error = asMasticError(thrown);
      this.state = stateAfter(this.error);
      this.journal.log({
        time: new Date().toISOString(),
        level: 'error',
        message: this.error.message,
        node: this.error.node,
      });
      await this.journal.saveErrorRecords(environment.engine).catch(() => undefined);
    }
    const content = await reportContent(environment).catch(() => undefined);
    await environment.close();
    await this.commit.abort();
    this.endedAt = new Date();
    this.report = await this.saveReport(content);
    await this.journal
      .end()
      .catch((error) => environment.warn(`The run's record could not be saved: ${messageOf(error)}`));
    return this.record();
  }

  transact<T>(stage: (commit: RunCommit) => Promise<T>): Promise<T> {
    return this.state === 'RUNNING' ? stage(this.commit) : Promise.reject(new Error('The run has ended'));
  }

  async locate(source: SourceSpec, list: () => Promise<FileSet>): Promise<FileSet> {
    const { lake } = this.settings;
    const location =
      'path' in source ? lake.resolve(source.path) : (await this.environment?.catalog.find(source.table))?.location;
    if (location !== undefined) await this.commit.addInput(location);
    const files = await list();
    if ('path' in source) this.reach('read', 'paths', source.path);
    else this.reach('read', 'tables', source.table);
    return this.bookmarked?.narrow(source, files) ?? files;
  }

  reach(use: keyof Access, kind: keyof Resources, name: string): void {
    this.trace.reached(use, kind, name);
    if (isGranted(this.settings.lake, grantsOf(this.definition, this.nodes), use, kind, name)) return;
    this.environment?.warn(
      `The job ${use}s ${quoted(name)} without declaring it, which would be denied once deployed. Add access: { ${use}: { ${kind}: [${quoted(name)}] } }.`,
    );
  }

  /** What a transform writes itself has no sink's name, so it goes by its path. */
  wrote({ path, rows }: SinkResult): void {
    const name = this.settings.lake.toStored(path);
    this.outputs.set(name, { path, rows: rows + (this.outputs.get(name)?.rows ?? 0) });
  }

  checkErrors(): void {
    if (this.environment) checkErrorLimits(this.definition, this.nodes, this.environment.engine.ledger);
  }

  /** The run has been decided by now, so a report that cannot be saved does not fail it. */
  private saveReport(content?: ReportContent): Promise<string | undefined> {
    return saveReport(this.settings.lake, this.journal.folder, this.record(), content).catch(
      (error) => void this.environment?.warn(`The run's report could not be saved: ${messageOf(error)}`),
    );
  }

  private async runGraph(environment: Environment): Promise<void> {
    const { lake } = this.settings;
    await environment.secrets.learn(grantsOf(this.definition, this.nodes));
    for (const node of this.nodes.filter((each) => each.kind === 'sink')) {
      const { path, mode = 'append' } = node.options;
      await checkDestination(lake, lake.resolve(path), mode).catch((thrown) =>
        Promise.reject(asMasticError(thrown, node.site)),
      );
    }
    await new GraphRunner(environment, await this.nodesToRun(environment), {
      sink: async (node, { plan }) => {
        const written = await writeSink(environment, plan, node.options, node.name);
        this.outputs.set(node.name, written);
        this.trace.wrote(node, plan, written.rows);
      },
      around: (node, work) => this.track(this.nodeRecords[this.nodes.indexOf(node)], work),
    }).runAll();
    await environment.reportItems.settle();
    await environment.finishChanges();
  }

  private async nodesToRun(environment: Environment): Promise<readonly GraphNode[]> {
    const { lake, jobBookmarkOption } = this.settings;
    const option = jobBookmarkOption ?? (this.definition.bookmark ? 'job-bookmark-enable' : 'job-bookmark-disable');
    if (option === 'job-bookmark-disable') return this.nodes;
    const bookmark = await RunBookmark.open(lake, this.job, option, this.commit);
    this.bookmarked = new BookmarkedGraph(environment, this.nodes, bookmark);
    const wanted = await this.bookmarked.nodesToRun();
    for (const [index, node] of this.nodes.entries()) {
      if (wanted.includes(node)) continue;
      this.nodeRecords[index].state = 'SKIPPED';
      if (node.kind === 'sink') this.outputs.set(node.name, { path: lake.resolve(node.options.path), rows: 0 });
    }
    return wanted;
  }

  private async track<T>(node: NodeRecord, work: () => Promise<T>): Promise<T> {
    if (this.state !== 'RUNNING') throw new Error('The run has ended');
    const start = performance.now();
    node.state = 'RUNNING';
    this.observer.nodeStarted?.(node.name);
    try {
      const result = await work();
      this.trace.gave(node.name, result);
      node.state = 'SUCCEEDED';
      return result;
    } finally {
      node.seconds = Math.round(performance.now() - start) / 1000;
      if (node.state === 'RUNNING') node.state = 'FAILED';
      else this.observer.nodeEnded?.(node.name, node.seconds);
    }
  }

  private record(): RunRecord {
    if (this.finished) return this.finished;
    const { environment, error, settings } = this;
    const accumulated = [...(environment?.accumulators ?? [])].map((name) => [name, environment?.accumulated(name)]);
    const names = new Set([...this.nodes.map(({ name }) => name), ...this.outputs.keys()]);
    const published = this.isCommitting ? [...names].filter((name) => this.outputs.has(name)) : [];
    const outputs = published.map((name) => {
      const { path, rows } = this.outputs.get(name) as SinkResult;
      return [name, { path: settings.lake.toStored(path), rows }];
    });
    return {
      runId: this.runId,
      job: this.job,
      state: this.state,
      args: settings.args,
      retry: settings.retry,
      startedAt: this.now.toISOString(),
      endedAt: this.endedAt?.toISOString(),
      seconds: ((this.endedAt ?? new Date()).getTime() - this.now.getTime()) / 1000,
      description: this.definition.description,
      ...this.trace.record(this.nodeRecords, environment?.engine),
      report: this.report,
      metrics: Object.fromEntries([...accumulated, ...(environment?.metrics ?? [])]),
      outputs: this.state === 'SUCCEEDED' ? Object.fromEntries(outputs) : {},
      committing: this.isCommitting && this.state !== 'SUCCEEDED' ? Object.fromEntries(outputs) : undefined,
      errorRecords: environment?.engine.ledger.errorCount ?? 0,
      stages: environment?.fanOut.stages ?? [],
      runProperties: environment?.setRunProperties.size
        ? maskedJson(Object.fromEntries(environment.setRunProperties))
        : undefined,
      warnings: [...(environment?.warnings ?? [])],
      error: error && summaryOf(error),
    };
  }
}
