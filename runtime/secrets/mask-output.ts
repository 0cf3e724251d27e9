import { format } from 'node:util';
import { maskSecrets } from '../../transforms/secret-mask.js';

let isMasking = false;

/** Masks secrets in all that this process prints from now on, the job's own `console.log` included. */
export function maskOutput(): void {
  if (isMasking) return;
  isMasking = true;
  for (const stream of [process.stdout, process.stderr]) {
    const write = stream.write.bind(stream) as (chunk: unknown, ...rest: unknown[]) => boolean;
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => write(maskedChunk(chunk), ...rest);
  }
  // Lambda's console writes straight to its log, past both streams.
  if (process.env.AWS_LAMBDA_FUNCTION_NAME === undefined) return;
  for (const level of ['log', 'debug', 'info', 'warn', 'error', 'trace'] as const) {
    const print = console[level];
    console[level] = (...values: unknown[]): void => print(maskSecrets(format(...values)));
  }
}

function maskedChunk(chunk: string | Uint8Array): string | Uint8Array {
  const text = typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString();
  const masked = maskSecrets(text);
  return masked === text ? chunk : masked;
}
