import type { Edges } from '../bins/cell-finder.js';
import { type Ensemble, nodeValues, type Tree } from '../tree.js';
import type { UsedFeatures } from './used-features.js';

/** The rank of a missing value, or of a category that no split lists. */
export const MISSING_RANK = 255;
export const MAX_LEAVES = 256;

/** The words of one instruction of the `chooseLeaves` kernel, which describes them. */
export const INSTRUCTION_WORDS = 16;
const CATEGORY_SET = -1;

/** One tree's part of a program. Lanes are rows of bytes, one byte for each row of a block. */
export interface TreeProgram {
  readonly firstInstruction: number;
  readonly instructionCount: number;
  readonly firstValue: number;
  /** The lane that ends up with each row's leaf. */
  readonly resultLane: number;
}

/**
 * An ensemble as instructions over lanes: first `MAX_LEAVES` lanes that each hold their own number, then as many for
 * results, then one for each used feature's ranks among its thresholds. Lanes are given by their byte addresses.
 */
export interface Program {
  readonly ranks: Edges;
  readonly instructions: readonly number[];
  readonly leafValues: readonly number[];
  readonly trees: readonly TreeProgram[];
}

export const FIRST_RANK_LANE = 2 * MAX_LEAVES;

/** Every threshold or category that each used feature is tested against, in order. */
function collectEdges({ trees }: Ensemble, { count, columnOf }: UsedFeatures): Edges {
  const tested = Array.from({ length: count }, () => new Set<number>());
  const categorical = new Uint8Array(count);
  for (const tree of trees) {
    for (const [node, test] of tree.test.entries()) {
      if (!tree.left[node]) continue;
      const column = columnOf[tree.feature[node]];
      categorical[column] = Number(Array.isArray(test));
      for (const edge of Array.isArray(test) ? test : [test ?? Infinity, Infinity]) tested[column].add(edge);
    }
  }
  const offsets = new Int32Array(count + 1);
  for (const [column, { size }] of tested.entries()) offsets[column + 1] = offsets[column] + size + 1;
  const edges = new Float64Array(offsets[count]);
  for (const [column, own] of tested.entries()) edges.set(Float64Array.from(own).sort(), offsets[column]);
  return { offsets, edges, categorical };
}

/** The last 12 words of an instruction. */
function testWords(tree: Tree, node: number, edges: Float64Array): number[] {
  const words = new Array<number>(INSTRUCTION_WORDS - 4).fill(0);
  const test = tree.test[node];
  if (Array.isArray(test)) {
    words[0] = CATEGORY_SET;
    for (const rank of test.map((category) => edges.indexOf(category))) words[4 + (rank >> 5)] |= 1 << (rank & 31);
  } else {
    // Adding 1 to every rank wraps that of a missing value round to 0, which sends it left.
    words[1] = tree.missingLeft[node];
    words[0] = edges.indexOf(test ?? Infinity) + words[1];
  }
  return words;
}

/** Undefined if a tree has too many leaves, or a feature too many thresholds, for a byte. */
export function compileProgram(ensemble: Ensemble, used: UsedFeatures, laneBytes: number): Program | undefined {
  if (ensemble.trees.some((tree) => tree.left.length >= 2 * MAX_LEAVES)) return undefined;
  const ranks = collectEdges(ensemble, used);
  const { offsets } = ranks;
  if (offsets.some((offset, column) => column > 0 && offset - offsets[column - 1] > MISSING_RANK + 1)) return undefined;
  const instructions: number[] = [];
  const leafValues: number[] = [];
  const trees = ensemble.trees.map((tree) => {
    const firstInstruction = instructions.length / INSTRUCTION_WORDS;
    const firstValue = leafValues.length;
    let leaves = 0;
    // Children come first. `free` is the first lane that holds no result that is still needed.
    const emit = (node: number, free: number): number => {
      if (!tree.left[node]) {
        leafValues.push(...nodeValues(tree, node));
        return leaves++;
      }
      const left = emit(tree.left[node], free);
      const right = emit(tree.left[node] + 1, free + 1);
      const column = used.columnOf[tree.feature[node]];
      instructions.push(...[FIRST_RANK_LANE + column, left, right, free].map((lane) => lane * laneBytes));
      instructions.push(...testWords(tree, node, ranks.edges.subarray(offsets[column], offsets[column + 1])));
      return free;
    };
    const resultLane = emit(0, MAX_LEAVES) * laneBytes;
    return { firstInstruction, instructionCount: leaves - 1, firstValue, resultLane };
  });
  return { ranks, instructions, leafValues, trees };
}
