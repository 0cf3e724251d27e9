// Stands in for Lambda's Node runtime: loads the deployed handler, and answers one call at a time.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const [file, name] = process.env._HANDLER.split('.');
const loading = import(pathToFileURL(join(process.cwd(), `${file}.js`)).href);

let deadline = 0;

process.on('message', async ({ event, seconds }) => {
  deadline = Date.now() + seconds * 1000;
  if (event === undefined) return;
  try {
    const result = await (await loading)[name](event, { getRemainingTimeInMillis: () => deadline - Date.now() });
    process.send({ result: result ?? null });
  } catch (error) {
    process.send({ error: { errorType: error.name, errorMessage: error.message, trace: error.stack?.split('\n') } });
  }
});
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
