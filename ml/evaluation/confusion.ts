/** How rows of each label were predicted. */
export interface ConfusionMatrix {
  /** Every label that occurs or is predicted, ascending. */
  readonly labels: readonly number[];
  /** What each stands for, where a StringIndexer made the label, and else the label as text. */
  readonly names: readonly string[];
  /** `counts[i][j]` is the weight of the rows with the label `labels[i]` that were predicted `labels[j]`. */
  readonly counts: readonly (readonly number[])[];
}

export interface ClassRates {
  /** The class's share of the rows. */
  readonly share: number;
  readonly precision: number;
  readonly recall: number;
  readonly falsePositiveRate: number;
  fMeasure(beta: number): number;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
/** A rate of nothing is 0, as in MLlib. */
const rate = (part: number, whole: number): number => (whole === 0 ? 0 : part / whole);

export function ratesOf({ counts }: ConfusionMatrix): ClassRates[] {
  const total = sum(counts.map(sum));
  return counts.map((line, at) => {
    const [hits, actual, predicted] = [line[at], sum(line), sum(counts.map((other) => other[at]))];
    const [precision, recall] = [rate(hits, predicted), rate(hits, actual)];
    return {
      share: actual / total,
      precision,
      recall,
      falsePositiveRate: rate(predicted - hits, total - actual),
      fMeasure: (beta) => rate((1 + beta ** 2) * precision * recall, beta ** 2 * precision + recall),
    };
  });
}

/** Counts pairs of a label and a prediction. */
export class Confusion {
  private readonly cells = new Map<number, Map<number, number>>();

  /** How many different labels and predictions the widest line and the column of labels have. */
  get size(): number {
    return [...this.cells.values()].reduce((most, line) => Math.max(most, line.size), this.cells.size);
  }

  add(label: number, prediction: number, weight: number): void {
    let line = this.cells.get(label);
    if (!line) {
      line = new Map();
      this.cells.set(label, line);
    }
    line.set(prediction, (line.get(prediction) ?? 0) + weight);
  }

  matrix(categories?: readonly string[]): ConfusionMatrix {
    const all = [...this.cells].flatMap(([label, line]) => [label, ...line.keys()]);
    const labels = [...new Set(all)].sort((a, b) => a - b);
    return {
      labels,
      names: labels.map((label) => categories?.[label] ?? String(label)),
      counts: labels.map((label) => labels.map((prediction) => this.cells.get(label)?.get(prediction) ?? 0)),
    };
  }
}
