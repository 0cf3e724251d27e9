import { MasticError } from '../../../transforms/errors.js';
import { shared, turnTaker } from '../../parallel/threads.js';
import { type Binning, planLayout, sampleSize } from './layout.js';
import type { BinLayout, BinnedRows, Targets, TrainingBatch, TrainingSource } from './rows.js';
import { RowSampler, type Rows } from './sample.js';
import { ShardWriter } from './shard-writer.js';

/** Features up to this size are held while their bins are chosen. Larger ones are read a second time. */
const HELD_FEATURE_BYTES = 256 * 2 ** 20;
/** Bins up to this size are stored by column as well as by row. */
const TWICE_STORED_BYTES = 256 * 2 ** 20;

export interface BinRowsOptions {
  readonly heldFeatureBytes?: number;
  /** Called when the size of the data is known and before it is stored, so that it can throw if that is too much. */
  readonly checkSize?: (size: { rowCount: number; binBytes: number }) => void;
}

type TargetBatch = Omit<TrainingBatch, 'features'>;

function copyTargets({ rowCount, labels, weights, heldOut }: TrainingBatch): TargetBatch {
  return {
    rowCount,
    labels: labels.slice(0, rowCount),
    weights: weights?.slice(0, rowCount),
    heldOut: heldOut?.slice(0, rowCount),
  };
}

function changedRows(): MasticError {
  return new MasticError({
    code: 'UNSTABLE_INPUT',
    message: 'The training data gave a different number of rows when it was read again',
    hint: 'Give random samples and filters a seed, or write the frame out and train on that.',
  });
}

class TargetWriter {
  private readonly targets: { -readonly [K in keyof Targets]: Targets[K] };
  private written = 0;

  constructor(rowCount: number) {
    this.targets = { rowCount, labels: shared(Float64Array, rowCount) };
  }

  add({ rowCount, labels, weights, heldOut }: TargetBatch): void {
    const { targets, written } = this;
    if (written + rowCount > targets.rowCount) throw changedRows();
    if (weights) targets.weights ??= shared(Float64Array, targets.rowCount);
    if (heldOut) targets.heldOut ??= shared(Uint8Array, targets.rowCount);
    targets.labels.set(labels.subarray(0, rowCount), written);
    if (weights) targets.weights?.set(weights.subarray(0, rowCount), written);
    if (heldOut) targets.heldOut?.set(heldOut.subarray(0, rowCount), written);
    this.written += rowCount;
  }

  finish(): Targets {
    if (this.written !== this.targets.rowCount) throw changedRows();
    return this.targets;
  }
}

interface Survey {
  readonly rowCount: number;
  readonly layouts: BinLayout[];
  readonly binBytes: number;
  /** The whole data, when it was small enough to hold. */
  readonly held?: { readonly features: readonly Rows[]; readonly targets: readonly TargetBatch[] };
}

async function survey(source: TrainingSource, binnings: readonly Binning[], budget: number): Promise<Survey> {
  const sampler = new RowSampler(Math.max(...binnings.map(sampleSize)), budget);
  const targets: TargetBatch[] = [];
  let rowCount = 0;
  for await (const batch of source.batches()) {
    sampler.add(batch.features, batch.rowCount);
    rowCount += batch.rowCount;
    if (sampler.allRows()) targets.push(copyTargets(batch));
  }
  let bytesPerRow = 0;
  const layouts = binnings.map((binning) => {
    const sample = sampler.sample(sampleSize(binning), source.featureCount);
    const layout = planLayout(sample, source.categoryCounts, binning);
    const listed = layout.features
      .filter((_, column) => layout.positions[column] < 0)
      .reduce((total, feature) => total + sample.starts[feature + 1] - sample.starts[feature], 0);
    bytesPerRow += layout.stride + (layout.hasSparseColumns ? 4 + (4 * listed) / Math.max(1, sample.rowCount) : 0);
    return layout;
  });
  const features = sampler.allRows();
  return { rowCount, layouts, binBytes: bytesPerRow * rowCount, held: features && { features, targets } };
}

/** Reads the source, and stores it once for each way of binning. A large source never exists as doubles. */
export async function binRows(
  source: TrainingSource,
  binnings: readonly Binning[],
  { heldFeatureBytes = HELD_FEATURE_BYTES, checkSize }: BinRowsOptions = {},
): Promise<BinnedRows[]> {
  const { rowCount, layouts, binBytes, held } = await survey(source, binnings, heldFeatureBytes);
  checkSize?.({ rowCount, binBytes });
  const targetWriter = new TargetWriter(rowCount);
  const writers = layouts.map((layout) => new ShardWriter(layout, binBytes <= TWICE_STORED_BYTES));
  const takeTurns = turnTaker();
  const write = async (features: Rows, targets: TargetBatch): Promise<void> => {
    targetWriter.add(targets);
    for (const writer of writers) writer.add(features);
    await takeTurns();
  };
  if (held) {
    for (const [i, features] of held.features.entries()) await write(features, held.targets[i]);
  } else {
    for await (const batch of source.batches()) {
      const { starts, values, indices } = batch.features;
      await write({ rowCount: batch.rowCount, starts, values, indices }, batch);
    }
  }
  const targets = targetWriter.finish();
  return layouts.map((layout, i) => ({ ...targets, layout, shards: writers[i].finish() }));
}
