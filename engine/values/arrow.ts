import type * as Arrow from 'apache-arrow';
import { type Batch, type BatchColumn, valueAt } from '../../transforms/batch.js';
import { invalidArgument } from '../../transforms/errors.js';
import { fits, isRecord, unscaledDecimal } from '../../transforms/infer-type.js';
import { choiceAsStruct, type DataType, type Field, Types, VECTOR_STRUCT } from '../../transforms/types.js';
import { dateFromMicros, getField, microsOf, narrowLong, type Row, type Value } from '../../transforms/values.js';
import { Vector } from '../../transforms/vector.js';
import { dateText, decimalText, rowsOf } from './decode.js';
import { MILLIS_PER_DAY, startsOf } from './layout.js';

/** Columns of JavaScript values. `fields` is absent where their types have yet to be inferred. */
export interface ValueTable {
  readonly names: readonly string[];
  readonly fields?: readonly Field[];
  readonly columns: readonly (readonly unknown[])[];
}

/** Converts between batches and Arrow. Made by `loadArrow`, since the library is slow to load. */
export class ArrowBridge {
  constructor(readonly arrow: typeof Arrow) {}

  schemaOf(fields: readonly Field[]): Arrow.Schema {
    return new this.arrow.Schema(
      this.toRecordBatch(fields, { rowCount: 0, columns: fields.map(() => ({ kind: 'values', values: [] })) }).schema
        .fields,
    );
  }

  toRecordBatch(fields: readonly Field[], { rowCount, columns }: Batch): Arrow.RecordBatch {
    const children = fields.map((field, index) => this.columnData(field.type, columns[index], rowCount));
    const data = this.structData(fields, children, rowCount);
    return new this.arrow.RecordBatch(new this.arrow.Schema(data.type.children), data);
  }

  /** Takes an Arrow table or record batch, from any copy of the library, or an object of arrays. */
  toValues(given: unknown): ValueTable {
    const table = given as Arrow.Table;
    if (typeof table?.getChildAt === 'function' && table.schema) {
      const fields = table.schema.fields.map((field) => ({ name: field.name, type: this.typeOf(field.type) }));
      const columns = fields.map((field, index) => this.valuesOf(table.getChildAt(index) as Arrow.Vector, field.type));
      return { names: fields.map(({ name }) => name), fields, columns };
    }
    const arrays = isRecord(given) ? Object.values<unknown>(given) : [undefined];
    if (!arrays.every((array) => typeof array === 'object' && array !== null && 'length' in array)) {
      throw invalidArgument(
        'Expected Arrow data',
        'Give a Table, a RecordBatch, or an object with an array for each column.',
      );
    }
    const columns = arrays.map((array) => {
      const vector = array as Arrow.Vector;
      return vector.data && vector.type
        ? this.valuesOf(vector, this.typeOf(vector.type))
        : Array.from(array as ArrayLike<unknown>);
    });
    if (columns.some((column) => column.length !== columns[0].length)) {
      throw invalidArgument('The columns differ in length', 'Give each column a value for every row.');
    }
    return { names: Object.keys(given as Row), columns };
  }

  private columnData(type: DataType, column: BatchColumn, length: number): Arrow.Data {
    if (column.kind === 'numbers' && !column.nulls) {
      return this.arrow.makeData({ type: new this.arrow.Float64(), length, data: column.values.slice() });
    }
    return this.dataOf(
      type,
      Array.from({ length }, (_, row) => valueAt(column, row)),
    );
  }

  private dataOf(type: DataType, values: readonly Value[]): Arrow.Data {
    const { arrow } = this;
    const nullBitmap = arrow.util.packBools(values.map((value) => value !== null));
    const common = { length: values.length, nullBitmap, nullCount: -1 };
    const built = (arrowType: Arrow.DataType, items: readonly unknown[] = values): Arrow.Data =>
      arrow.vectorFromArray(items as unknown[], arrowType).data[0] ?? arrow.makeData({ type: arrowType, length: 0 });
    const each = <T>(convert: (value: never) => T): (T | null)[] =>
      values.map((value) => (value === null ? null : convert(value as never)));
    const struct = (fields: readonly Field[], read: (value: never, field: Field) => Value | undefined): Arrow.Data =>
      this.structData(
        fields,
        fields.map((field) =>
          this.dataOf(
            field.type,
            each((value) => read(value, field) ?? null),
          ),
        ),
        values.length,
        nullBitmap,
      );

    switch (type.kind) {
      case 'long':
        return built(new arrow.Int64(), each(BigInt));
      case 'date':
        return built(
          new arrow.DateDay(),
          each((text: string) => new Date(`${text}T00:00:00Z`)),
        );
      case 'timestamp': {
        const data = BigInt64Array.from(each(microsOf), (micros) => micros ?? 0n);
        return arrow.makeData({ ...common, type: new arrow.TimestampMicrosecond('UTC'), data });
      }
      case 'decimal': {
        const unscaled = each((text: string) => unscaledDecimal(text, type.precision, type.scale));
        const words = BigInt64Array.from(unscaled.flatMap((value) => [value ?? 0n, (value ?? 0n) >> 64n]));
        return arrow.makeData({
          ...common,
          type: new arrow.Decimal(type.scale, type.precision, 128),
          data: new Uint32Array(words.buffer),
        });
      }
      case 'array': {
        const lists = values.map((value) => (value ?? []) as Value[]);
        const child = this.dataOf(type.element, lists.flat());
        return arrow.makeData({
          ...common,
          type: new arrow.List(new arrow.Field('item', child.type, true)),
          valueOffsets: startsOf(lists),
          child,
        });
      }
      case 'map': {
        const maps = values.map((value) => [...((value ?? []) as Map<Value, Value>)]);
        const entries = maps.flat();
        const parts = [type.key, type.value].map((part, index) =>
          this.dataOf(
            part,
            entries.map((entry) => entry[index]),
          ),
        );
        const entryType = new arrow.Struct([
          new arrow.Field('key', parts[0].type, false),
          new arrow.Field('value', parts[1].type, true),
        ]);
        const child = arrow.makeData({ type: entryType, length: entries.length, children: parts });
        return arrow.makeData({
          ...common,
          type: new arrow.Map_(new arrow.Field('entries', entryType, false)),
          valueOffsets: startsOf(maps),
          child,
        });
      }
      case 'struct':
        return struct(type.fields, (row: Row, field) => getField(row, field.name));
      case 'choice':
        return struct(choiceAsStruct(type).fields, (value: Value, field) =>
          type.options.findLast((option) => fits(value, option)) === field.type ? value : null,
        );
      case 'vector':
        return struct(VECTOR_STRUCT.fields, ({ size, indices, values: entries }: Vector, field) =>
          getField<Value>(
            { type: indices ? 0 : 1, size: indices && size, indices: indices && [...indices], values: [...entries] },
            field.name,
          ),
        );
      default:
        return built(new arrow[SIMPLE_TYPES[type.kind]]());
    }
  }

  private structData(
    fields: readonly Field[],
    children: Arrow.Data[],
    length: number,
    nullBitmap?: Uint8Array,
  ): Arrow.Data<Arrow.Struct> {
    const type = new this.arrow.Struct(
      fields.map((field, index) => new this.arrow.Field(field.name, children[index].type, true)),
    );
    return this.arrow.makeData({ type, length, children, nullBitmap, nullCount: nullBitmap ? -1 : 0 });
  }

  private typeOf(type: Arrow.DataType): DataType {
    const is = this.arrow.DataType;
    const fieldsOf = (parent: Arrow.DataType): Field[] =>
      parent.children.map((child) => ({ name: child.name, type: this.typeOf(child.type) }));
    if (is.isDictionary(type)) return this.typeOf(type.dictionary);
    if (is.isInt(type)) return INTEGERS_BY_BITS[type.bitWidth * (type.isSigned ? 1 : 2)];
    if (is.isFloat(type)) return type.precision === this.arrow.Precision.DOUBLE ? Types.double : Types.float;
    if (is.isDecimal(type) && type.bitWidth === 128) return Types.decimal(type.precision, type.scale);
    if (is.isUtf8(type) || is.isLargeUtf8(type)) return Types.string;
    if (is.isBinary(type) || is.isLargeBinary(type) || is.isFixedSizeBinary(type)) return Types.binary;
    if (is.isList(type) || is.isFixedSizeList(type)) return Types.array(fieldsOf(type)[0].type);
    if (is.isMap(type)) return Types.map(this.typeOf(type.keyType), this.typeOf(type.valueType));
    if (is.isStruct(type)) return isVectorShape(fieldsOf(type)) ? Types.vector : Types.struct(fieldsOf(type));
    if (is.isBool(type)) return Types.boolean;
    if (is.isDate(type)) return Types.date;
    if (is.isTimestamp(type)) return Types.timestamp;
    if (is.isNull(type)) return Types.null;
    throw invalidArgument(`Mastic has no type for Arrow's ${type}`, 'Convert that column to a number or to text.');
  }

  /** Arrow's own getters round timestamps to milliseconds and leave decimals as words, so those are read raw. */
  private valuesOf(vector: Arrow.Vector, type: DataType): Value[] {
    return vector.data.flatMap((data) => {
      if (data.length === 0) return [];
      const part = new this.arrow.Vector([data]);
      const read = this.readerOf(part, data, type);
      return Array.from({ length: data.length }, (_, row) => (part.isValid(row) ? read(row) : null));
    });
  }

  private readerOf(vector: Arrow.Vector, data: Arrow.Data, type: DataType): (row: number) => Value {
    const childValues = (parent: Arrow.Vector, types: readonly DataType[]): Value[][] =>
      types.map((each, index) => this.valuesOf(parent.getChildAt(index) as Arrow.Vector, each));
    if (data.dictionary) {
      const dictionary = this.valuesOf(data.dictionary, type);
      return (row) => dictionary[Number(data.values[row])];
    }
    switch (type.kind) {
      case 'long':
        return (row) => narrowLong(BigInt(vector.get(row)));
      case 'date':
        return (row) => dateText(Math.floor(Number(vector.get(row)) / MILLIS_PER_DAY));
      case 'timestamp': {
        const unitsPerSecond = 1000n ** BigInt((data.type as Arrow.Timestamp).unit);
        return (row) => dateFromMicros((BigInt(data.values[row]) * 1_000_000n) / unitsPerSecond);
      }
      case 'decimal':
        return (row) => decimalText(BigInt(String(vector.get(row))), type.scale);
      case 'array':
        return (row) => this.valuesOf(vector.get(row), type.element);
      case 'map': {
        const [keys, values] = childValues(vector.getChildAt(0) as Arrow.Vector, [type.key, type.value]);
        const offsets = data.valueOffsets as Int32Array;
        return (row) =>
          new Map(keys.slice(offsets[row], offsets[row + 1]).map((key, at) => [key, values[offsets[row] + at]]));
      }
      case 'struct':
      case 'vector': {
        const { fields } = type.kind === 'struct' ? type : VECTOR_STRUCT;
        const rows = rowsOf(
          fields,
          childValues(
            vector,
            fields.map((field) => field.type),
          ),
          data.length,
        );
        return (row) => (type.kind === 'struct' ? rows[row] : vectorOf(rows[row]));
      }
      default:
        return (row) => vector.get(row);
    }
  }
}

export async function loadArrow(): Promise<ArrowBridge> {
  return new ArrowBridge(await import('apache-arrow'));
}

const SIMPLE_TYPES = {
  null: 'Null',
  boolean: 'Bool',
  byte: 'Int8',
  short: 'Int16',
  int: 'Int32',
  float: 'Float32',
  double: 'Float64',
  string: 'Utf8',
  binary: 'Binary',
} as const;
const INTEGERS_BY_BITS: Readonly<Record<number, DataType>> = {
  8: Types.byte,
  16: Types.short,
  32: Types.int,
  64: Types.long,
  128: Types.decimal(20, 0),
};

const isVectorShape = (fields: readonly Field[]): boolean =>
  JSON.stringify(fields) === JSON.stringify(VECTOR_STRUCT.fields);

function vectorOf({ size, indices, values }: Row): Vector {
  return indices
    ? Vector.sparse(size as number, indices as number[], values as number[])
    : Vector.dense(values as number[]);
}
