import { MasticError } from '../../transforms/errors.js';
import type { TrainingData } from './training-data.js';

const GB = 2 ** 30;
const WORKER_SIZES = { 'G.1X': 16 * GB, 'G.2X': 32 * GB, 'G.4X': 64 * GB };
/** The engine and Node need the rest. */
const TRAINING_SHARE = 0.6;

/** How much of a worker's memory a learner may fill. */
export const trainingBudget = (memoryBytes: number): number => memoryBytes * TRAINING_SHARE;

const sizeText = (bytes: number): string =>
  bytes >= GB ? `${(bytes / GB).toFixed(1)} GB` : `${Math.ceil(bytes / 2 ** 20)} MB`;

/** The error for training that needs `neededBytes`, on a worker of `memoryBytes`. It names the size that would do. */
export function tooBigToTrain(
  owner: string,
  neededBytes: number,
  memoryBytes: number,
  otherwise = 'Or train on fewer features, or on a sample: frame.sample(0.1).',
): MasticError {
  const wanted = neededBytes / TRAINING_SHARE;
  const worker = Object.entries(WORKER_SIZES).find(([, bytes]) => bytes >= wanted)?.[0];
  const bigger = worker
    ? `Set worker: '${worker}', or run it here with --memory ${Math.ceil(wanted / GB)}GB`
    : undefined;
  return new MasticError({
    code: 'OUT_OF_MEMORY',
    message: `${owner} needs about ${sizeText(neededBytes)} to train, and this worker can give it ${sizeText(trainingBudget(memoryBytes))}`,
    hint: `${bigger ?? 'No worker is that big'}. ${otherwise}`,
  });
}

/** Refuses a model that takes so many `numbers` to fit that they, and the rows, would not fit the worker. */
export function checkModelFits({ owner, session }: TrainingData, numbers: number, rowBytes = 0): void {
  const { memoryBytes } = session.resources;
  const needed = rowBytes + numbers * Float64Array.BYTES_PER_ELEMENT;
  if (needed > trainingBudget(memoryBytes))
    throw tooBigToTrain(owner, needed, memoryBytes, 'Or make the model smaller, with fewer features or outputs.');
}
