import { bytesText } from '../../transforms/byte-size.js';
import { MasticError, type MasticErrorOptions } from '../../transforms/errors.js';

type Explanation = Pick<MasticErrorOptions, 'code' | 'message' | 'hint' | 'retryable'>;

/** Restates a failure of DuckDB's without the generated SQL that it quotes. Any other error passes unchanged. */
export function explainFailure(error: unknown, memoryBytes: number): unknown {
  const match =
    error instanceof Error &&
    error.name === 'Error' &&
    /^(?:Failed to [^:]*: )?([A-Z][A-Za-z ]*) Error: (.*)/s.exec(error.message);
  if (!match) return error;
  const text = match[2]
    .split(/\n\nLINE \d+:/)[0]
    .replace(/ when casting from source column c\d+/, '')
    .trim();
  return new MasticError({ ...explanationOf(match[1], text, memoryBytes), cause: error });
}

function explanationOf(kind: string, text: string, memoryBytes: number): Explanation {
  const [message, ...details] = text.split('\n').map((line) => line.trim());
  if (kind === 'Out of Memory') {
    return {
      code: 'OUT_OF_MEMORY',
      message: `The query does not fit in ${bytesText(memoryBytes)} of memory and the scratch disk: ${message}`,
      hint: 'Give it more with --memory or a larger worker, or spread it with --workers.',
    };
  }
  if (message.startsWith('Max expression depth')) {
    return {
      code: 'QUERY_FAILED',
      message: 'The query has too many steps that each build on the one before',
      hint: 'Call cache() on the frame every hundred steps or so.',
    };
  }
  if (/overflow|out of range|Failed to cast decimal/i.test(text)) {
    return {
      code: 'OVERFLOW',
      message,
      hint: "Cast the operands to a wider type first, such as 'long', 'decimal(38,0)' or 'double'.",
    };
  }
  if (kind === 'IO' && /^No files found that match|^Cannot open file .*No such file/.test(message)) {
    return {
      code: 'SOURCE_CHANGED',
      message: `A file was removed while it was being read: ${message}`,
      hint: 'Run again once whatever writes it has finished.',
      retryable: true,
    };
  }
  const code = ['Parser', 'Binder', 'Catalog'].includes(kind) ? 'INVALID_SQL' : 'QUERY_FAILED';
  return { code, message, hint: details.filter(Boolean).slice(0, 4).join(' ') || undefined };
}
