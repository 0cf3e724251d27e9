import type { JsonObject } from './json.js';

export const SIMPLE_KINDS = [
  'null',
  'boolean',
  'byte',
  'short',
  'int',
  'long',
  'float',
  'double',
  'string',
  'binary',
  'date',
  'timestamp',
  'vector',
] as const;

export type SimpleKind = (typeof SIMPLE_KINDS)[number];

export interface DecimalType {
  readonly kind: 'decimal';
  readonly precision: number;
  readonly scale: number;
}

export interface ArrayType {
  readonly kind: 'array';
  readonly element: DataType;
}

export interface StructType {
  readonly kind: 'struct';
  readonly fields: readonly Field[];
}

export interface MapType {
  readonly kind: 'map';
  readonly key: DataType;
  readonly value: DataType;
}

/** A field seen with several types. Each option has a different `kind`, and none is `null` or `choice`. */
export interface ChoiceType {
  readonly kind: 'choice';
  readonly options: readonly DataType[];
}

export type DataType = { readonly kind: SimpleKind } | DecimalType | ArrayType | StructType | MapType | ChoiceType;

export interface Field {
  readonly name: string;
  readonly type: DataType;
  /** Facts that travel with a column, such as the names of a vector's features. */
  readonly metadata?: JsonObject;
}

export const MAX_DECIMAL_PRECISION = 38;

export const Types = {
  ...(Object.fromEntries(SIMPLE_KINDS.map((kind) => [kind, { kind }])) as Record<SimpleKind, DataType>),
  decimal: (precision: number, scale: number): DecimalType => ({ kind: 'decimal', precision, scale }),
  array: (element: DataType): ArrayType => ({ kind: 'array', element }),
  struct: (fields: readonly Field[]): StructType => ({ kind: 'struct', fields }),
  map: (key: DataType, value: DataType): MapType => ({ kind: 'map', key, value }),
  /** Options are kept in the order of their kinds' names, so that equal choices are spelt alike. */
  choice: (options: readonly DataType[]): ChoiceType => ({
    kind: 'choice',
    options: options.toSorted((a, b) => (a.kind < b.kind ? -1 : 1)),
  }),
};

export const INTEGER_KINDS: readonly DataType['kind'][] = ['byte', 'short', 'int', 'long'];

export const isInteger = (type: DataType): boolean => INTEGER_KINDS.includes(type.kind);
export const isFloating = (type: DataType): boolean => type.kind === 'float' || type.kind === 'double';
export const isNumeric = (type: DataType): boolean => isInteger(type) || isFloating(type) || type.kind === 'decimal';
export const isTemporal = (type: DataType): boolean => type.kind === 'date' || type.kind === 'timestamp';

/** The types directly inside `type`. */
export function innerTypes(type: DataType): readonly DataType[] {
  switch (type.kind) {
    case 'array':
      return [type.element];
    case 'struct':
      return type.fields.map((field) => field.type);
    case 'map':
      return [type.key, type.value];
    case 'choice':
      return type.options;
    default:
      return [];
  }
}

/** Whether `type`, or a type at any depth inside it, is of this kind. */
export function containsKind(type: DataType, kind: DataType['kind']): boolean {
  return type.kind === kind || innerTypes(type).some((inner) => containsKind(inner, kind));
}

/** The struct that stores a choice: a field for each option, named by its kind, of which one is set. */
export function choiceAsStruct(type: ChoiceType): StructType {
  return Types.struct(type.options.map((option) => ({ name: option.kind, type: option })));
}

/** The struct that stores a vector, in Spark's layout: `type` is 0 for sparse and 1 for dense. */
export const VECTOR_STRUCT: StructType = Types.struct([
  { name: 'type', type: Types.byte },
  { name: 'size', type: Types.int },
  { name: 'indices', type: Types.array(Types.int) },
  { name: 'values', type: Types.array(Types.double) },
]);
