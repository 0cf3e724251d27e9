import { MasticError, quoted } from './errors.js';
import { didYouMean } from './suggest.js';
import { type DataType, type Field, MAX_DECIMAL_PRECISION, SIMPLE_KINDS, type SimpleKind, Types } from './types.js';

/** Spark's and Hive's spellings, which ported jobs are full of. */
const OTHER_SPELLINGS = new Map<string, SimpleKind>([
  ['void', 'null'],
  ['bool', 'boolean'],
  ['tinyint', 'byte'],
  ['smallint', 'short'],
  ['integer', 'int'],
  ['bigint', 'long'],
  ['real', 'float'],
]);
const TYPE_WORDS = [...SIMPLE_KINDS, 'decimal', 'array', 'struct', 'map', 'choice'];

/** Spells a type: `long`, `decimal(10,2)`, `array<struct<a:string>>`. */
export function typeName(type: DataType): string {
  switch (type.kind) {
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'array':
      return `array<${typeName(type.element)}>`;
    case 'struct':
      return `struct<${type.fields.map((field) => `${fieldName(field.name)}:${typeName(field.type)}`).join(',')}>`;
    case 'map':
      return `map<${typeName(type.key)},${typeName(type.value)}>`;
    case 'choice':
      return `choice<${type.options.map(typeName).join(',')}>`;
    default:
      return type.kind;
  }
}

export const sameType = (a: DataType, b: DataType): boolean => a === b || typeName(a) === typeName(b);

/** Quotes a name, so that dots and other marks in it are taken literally. */
export const backticked = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

const fieldName = (name: string): string => (/^[\p{L}\p{N}_]+$/u.test(name) ? name : backticked(name));

/** The inverse of `typeName`. */
export function parseType(text: string): DataType {
  return new TypeParser(text).whole((parser) => parser.type());
}

/** Reads a list of fields such as `id long, tags: array<string>`. */
export function parseFields(text: string): Field[] {
  return new TypeParser(text).whole((parser) => parser.list(() => parser.field()));
}

class TypeParser {
  private readonly tokens: string[];
  private position = 0;

  constructor(private readonly text: string) {
    this.tokens = String(text).match(/`(?:[^`]|``)*`|[\p{L}\p{N}_]+|\S/gu) ?? [];
  }

  whole<T>(read: (parser: this) => T): T {
    const result = read(this);
    if (this.position < this.tokens.length) this.fail(`Remove ${quoted(this.next())} and what follows it.`);
    return result;
  }

  type(): DataType {
    const word = this.next().toLowerCase();
    switch (word) {
      case 'decimal':
      case 'numeric':
        return this.decimal();
      case 'array':
        return this.inAngles(() => Types.array(this.type()));
      case 'struct':
        return this.inAngles(() => Types.struct(this.list(() => this.field())));
      case 'choice':
        return this.inAngles(() => Types.choice(this.list(() => this.type())));
      case 'map':
        return this.inAngles(() => {
          const key = this.type();
          this.expect(',');
          return Types.map(key, this.type());
        });
      default: {
        const kind = OTHER_SPELLINGS.get(word) ?? SIMPLE_KINDS.find((candidate) => candidate === word);
        return kind ? Types[kind] : this.fail(didYouMean(word, TYPE_WORDS, 'Types'));
      }
    }
  }

  field(): Field {
    const token = this.next();
    this.accept(':');
    return { name: token.startsWith('`') ? token.slice(1, -1).replaceAll('``', '`') : token, type: this.type() };
  }

  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  private decimal(): DataType {
    if (!this.accept('(')) return Types.decimal(10, 0);
    const [precision, scale = 0, ...extra] = this.list(() => Number(this.next()));
    this.expect(')');
    const fits = precision >= 1 && precision <= MAX_DECIMAL_PRECISION && scale <= precision && extra.length === 0;
    if (!fits) this.fail(`Write decimal(p,s), with p from 1 to ${MAX_DECIMAL_PRECISION} and s from 0 to p.`);
    return Types.decimal(precision, scale);
  }

  private inAngles(read: () => DataType): DataType {
    this.expect('<');
    const type = read();
    this.expect('>');
    return type;
  }

  private next(): string {
    return this.tokens[this.position++] ?? this.fail('It ends too early.');
  }

  private accept(token: string): boolean {
    if (this.tokens[this.position] !== token) return false;
    this.position++;
    return true;
  }

  private expect(token: string): void {
    if (!this.accept(token)) this.fail(`A "${token}" is missing.`);
  }

  private fail(hint: string): never {
    throw new MasticError({ code: 'INVALID_TYPE', message: `${quoted(String(this.text))} is not a type`, hint });
  }
}
