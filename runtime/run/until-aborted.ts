import { MasticError } from '../../transforms/errors.js';

/** Waits for `work`, but fails as soon as the signal is aborted: with its reason, if it was given one. */
export async function untilAborted(work: Promise<void>, signal: AbortSignal | undefined): Promise<void> {
  let stop = (): void => undefined;
  const stopped = new Promise<never>((_, reject) => {
    stop = (): void => {
      const isPlainStop = signal?.reason?.name === 'AbortError';
      reject(
        isPlainStop
          ? new MasticError({ code: 'STOPPED', message: 'The run was stopped', hint: 'Nothing was written.' })
          : signal?.reason,
      );
    };
  });
  if (signal?.aborted) stop();
  signal?.addEventListener('abort', stop);
  try {
    await Promise.race([work, stopped]);
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}
