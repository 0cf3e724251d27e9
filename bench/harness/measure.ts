import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import type { Command } from './case.js';

export interface Measurement {
  readonly seconds: number;
  /** These two cover the process's children too, and are NaN where there is no `/proc` to read them from. */
  readonly cpuSeconds: number;
  readonly peakBytes: number;
  readonly stdout: string;
}

const POLL_MS = 50;
const TICKS_PER_SECOND = 100;

/** Undefined when the process has just ended, or there is no `/proc`. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function processTree(pid: string): string[] {
  const threads = attempt(() => readdirSync(`/proc/${pid}/task`)) ?? [];
  const children = threads.map((thread) => attempt(() => readFileSync(`/proc/${pid}/task/${thread}/children`, 'utf8')));
  return [pid, ...children.join(' ').split(' ').filter(Boolean).flatMap(processTree)];
}

/** The CPU time of a process itself, or of the children that it has waited for. */
function cpuSecondsOf(pid: string, whose: 'own' | 'children'): number {
  const stat = attempt(() => readFileSync(`/proc/${pid}/stat`, 'utf8')) ?? '';
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const user = whose === 'own' ? 11 : 13;
  return (Number(fields[user]) + Number(fields[user + 1])) / TICKS_PER_SECOND;
}

function peakBytesOf(pid: string): number {
  const status = attempt(() => readFileSync(`/proc/${pid}/status`, 'utf8'));
  return 1024 * Number(status?.match(/^VmHWM:\s+(\d+)/m)?.[1] ?? 0);
}

/** Runs a process from start to exit. A failure throws, with the end of what it said. */
export async function measure([program, ...args]: Command, env: NodeJS.ProcessEnv): Promise<Measurement> {
  const cpuBefore = cpuSecondsOf('self', 'children');
  const start = performance.now();
  const child = spawn(program, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
  const said = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (said.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (said.stderr = (said.stderr + text).slice(-4000)));
  let seconds = 0;
  child.on('exit', () => (seconds = (performance.now() - start) / 1000));
  let peakBytes = 0;
  const cpuSeen = new Map<string, number>();
  const poll = setInterval(() => {
    const pids = processTree(String(child.pid));
    peakBytes = Math.max(
      peakBytes,
      pids.map(peakBytesOf).reduce((sum, bytes) => sum + bytes),
    );
    for (const pid of pids) cpuSeen.set(pid, cpuSecondsOf(pid, 'own') || (cpuSeen.get(pid) ?? 0));
  }, POLL_MS);
  const [code, signal] = await once(child, 'close').finally(() => clearInterval(poll));
  if (code !== 0) throw new Error(`${[program, ...args].join(' ')} ended with ${signal ?? code}:\n${said.stderr}`);
  // The kernel's account is exact, but leaves out a process that nothing waited for, such as PySpark's JVM.
  const cpuPolled = [...cpuSeen.values()].reduce((sum, own) => sum + own, 0);
  const cpuSeconds = Math.max(cpuSecondsOf('self', 'children') - cpuBefore, cpuPolled);
  return { seconds, cpuSeconds, peakBytes: peakBytes || Number.NaN, stdout: said.stdout };
}
