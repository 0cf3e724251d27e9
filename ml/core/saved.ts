import type { Json, JsonObject } from '../../transforms/json.js';

/** The newest format of a saved model that this release reads, and the one that it writes. */
export const MODEL_FORMAT_VERSION = 1;

/** A transformer as JSON. */
export interface SavedStage {
  /** Its class. */
  readonly type: string;
  readonly params: JsonObject;
  /** What fitting found. */
  readonly state?: Json;
  /** The parts of a pipeline. */
  readonly stages?: readonly SavedStage[];
}

/** A column that a model reads. */
export interface InputColumn {
  readonly name: string;
  readonly type: string;
  readonly metadata?: JsonObject;
}

/** A model as JSON: all that is needed to score with it. */
export interface SavedModel extends SavedStage {
  readonly formatVersion: number;
  readonly inputSchema: readonly InputColumn[];
}

/** Plain data as JSON, which has no NaN or infinity: those become `{ "$number": "Infinity" }`. */
export function toJson(data: unknown): Json {
  const spell = (_: string, value: unknown): unknown =>
    typeof value === 'number' && !Number.isFinite(value) ? { $number: String(value) } : value;
  return JSON.parse(JSON.stringify(data, spell));
}

export function fromJson(json: unknown): unknown {
  if (typeof json !== 'object' || json === null) return json;
  if (Array.isArray(json)) return json.map(fromJson);
  if ('$number' in json) return Number(json.$number);
  return Object.fromEntries(Object.entries(json).map(([key, value]) => [key, fromJson(value)]));
}
