import { Column } from '../column.js';
import { parseSelectItem } from '../sql/index.js';

/** A column written in Spark SQL: `expr('qty * price AS total')`. */
export const expr = (text: string): Column => new Column(parseSelectItem('expr', text));
