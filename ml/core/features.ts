import type { JsonObject } from '../../transforms/json.js';
import type { Field } from '../../transforms/types.js';

/** One feature, or a run of them that are known only by number. A column's are kept in its metadata. */
export type FeatureGroup = {
  readonly name: string;
  /** The length of a run. Null if only the data can tell. */
  readonly size?: number | null;
  /** What 0, 1, 2… stand for, in a feature that is an index. */
  readonly categories?: readonly string[];
};

/** The category of values that fitting did not see, under `handleInvalid: 'keep'`. */
export const UNKNOWN_CATEGORY = '__unknown';

export const featureMetadata = (features: readonly FeatureGroup[]): JsonObject => ({ features });

/** What a numeric or vector column holds. */
export function featuresOf({ name, type, metadata }: Field): readonly FeatureGroup[] {
  if (Array.isArray(metadata?.features)) return metadata.features as readonly FeatureGroup[];
  return [type.kind === 'vector' ? { name, size: null } : { name }];
}

export function categoriesOf(field: Field): readonly string[] | undefined {
  return field.type.kind === 'vector' ? undefined : featuresOf(field)[0].categories;
}

/** The same features once they are scaled, and so no longer indexes. */
export const asContinuous = (groups: readonly FeatureGroup[]): FeatureGroup[] =>
  groups.map(({ name, size }) => (size === undefined ? { name } : { name, size }));

const knownSize = (groups: readonly FeatureGroup[]): number =>
  groups.reduce((total, { size }) => total + (size === undefined ? 1 : (size ?? 0)), 0);

/** Undefined if only the data can tell. */
export function sizeOf(groups: readonly FeatureGroup[]): number | undefined {
  return groups.some(({ size }) => size === null) ? undefined : knownSize(groups);
}

/** The features of a column whose vectors have turned out to be of this size. */
export function sizedFeatures(field: Field, size: number): readonly FeatureGroup[] {
  const groups = featuresOf(field);
  const rest = size - knownSize(groups);
  const unsized = groups.filter((group) => group.size === null).length;
  if (unsized > 1 || rest < 0 || (unsized === 0 && rest > 0)) return [{ name: field.name, size }];
  return groups.map((group) => (group.size === null ? { ...group, size: rest } : group));
}

/** A name for each feature: `age`, `sex=Male`, `words[12]`. */
export function featureNames(groups: readonly FeatureGroup[]): string[] {
  return groups.flatMap(({ name, size }) =>
    size === undefined ? [name] : Array.from({ length: size ?? 0 }, (_, index) => `${name}[${index}]`),
  );
}

/** The categories of each feature that is an index, by the feature's position. */
export function categoriesByFeature(groups: readonly FeatureGroup[]): Map<number, readonly string[]> {
  const found = new Map<number, readonly string[]>();
  let position = 0;
  for (const { size, categories } of groups) {
    if (categories) found.set(position, categories);
    position += size ?? 1;
  }
  return found;
}
