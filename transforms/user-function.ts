import { createHash } from 'node:crypto';
import type { Batch, BatchColumn } from './batch.js';
import type { Json } from './json.js';
import type { DataType } from './types.js';

/** How a worker finds a function again. Functions never travel as source text. */
export type FunctionIdentity =
  /** Mastic's own, such as a model's scoring: `kernel` names the code, and `state` is all that it needs. */
  | { readonly kind: 'library'; readonly kernel: string; readonly state: Json }
  /** The user's: the `order`th made while the job file loaded (no `node`), or while that node's transform ran. */
  | { readonly kind: 'user'; readonly node?: string; readonly order: number; readonly hash: string }
  /** The user's, made where a worker cannot make it again, so it runs on the driver. */
  | { readonly kind: 'driver' };

/** JavaScript that the engine calls on a few thousand rows at a time, in the middle of a query. */
export interface BatchFunction {
  readonly name: string;
  /** Arguments are cast to these types. */
  readonly args: readonly DataType[];
  readonly returns: DataType;
  readonly identity: FunctionIdentity;
  readonly maxErrors?: number;
  /** A throw fails the action. `reject` sets one row aside as an error record instead. */
  call(batch: Batch, reject: (row: number, thrown: unknown) => void): BatchColumn;
}

export type UserCode = (...args: never[]) => unknown;

/** The functions made while a job file loads, or while one transform runs, in order. */
export interface FunctionScope {
  readonly node?: string;
  readonly made: { readonly code: UserCode; readonly owner: object }[];
}

let currentScope: FunctionScope | undefined;

/** Makes `scope` collect the functions made from now on. Returns what ends it. */
export function enterFunctionScope(scope: FunctionScope): () => void {
  const outer = currentScope;
  currentScope = scope;
  return () => {
    currentScope = outer;
  };
}

/** Builds the object that wraps the user's `code`, and enters it in the current scope. */
export function withIdentity<T extends object>(code: UserCode, build: (identity: FunctionIdentity) => T): T {
  const scope = currentScope;
  const owner = build(
    scope ? { kind: 'user', node: scope.node, order: scope.made.length, hash: sourceHash(code) } : { kind: 'driver' },
  );
  scope?.made.push({ code, owner });
  return owner;
}

/** By which a worker checks that it has found the same function. */
export const sourceHash = (code: UserCode): string =>
  createHash('sha256').update(Function.prototype.toString.call(code)).digest('hex').slice(0, 16);
