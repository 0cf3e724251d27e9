import { messageOf } from '../../transforms/errors.js';
import { TaskWorker, type WorkerOptions } from '../tasks/task-worker.js';
import type { TaskExecutor } from './task-executor.js';
import { type Lane, WorkerPool } from './worker-pool.js';

/** Runs tasks in the driver's own process. With two lanes, one computes while the other downloads. */
export function inProcess(lanes: number, options: WorkerOptions): TaskExecutor {
  return new WorkerPool(Array.from({ length: lanes }, () => laneOf(new TaskWorker(options))));
}

function laneOf(worker: TaskWorker): Lane {
  let abandon = (): void => undefined;
  return {
    run: (task) =>
      new Promise((resolve) => {
        abandon = (): void => resolve('RETRY');
        worker.run(task).then(resolve, (error) => resolve({ cause: 'other', detail: messageOf(error) }));
      }),
    // The user's function may be waiting for something that never comes.
    close: () => worker.close().finally(abandon),
  };
}
