import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { onTestFinished, vi } from 'vitest';

export interface AwsCall {
  action: string;
  input: ReturnType<typeof JSON.parse>;
}

/** A reply to give in moto's place. A `__type` makes it a refusal, and `'hang-up'` closes the connection. */
export type Reply = Record<string, unknown> | 'hang-up' | undefined;

/** Records this test's calls to Logs, Glue and Secrets Manager on their way to moto, and lets `answer` step in. */
export async function spyOnAws(answer: (call: AwsCall) => Reply | Promise<Reply> = () => undefined) {
  const upstream = process.env.AWS_ENDPOINT_URL as string;
  const calls: AwsCall[] = [];
  const server = createServer(async (incoming, outgoing) => {
    const body = (await buffer(incoming)).toString();
    const { authorization, 'content-type': type, 'x-amz-target': target } = incoming.headers as Record<string, string>;
    const call = { action: target.split('.')[1], input: JSON.parse(body) };
    calls.push(call);
    const own = await answer(call);
    if (own === 'hang-up') return outgoing.destroy();
    if (own) return outgoing.writeHead(own.__type ? 400 : 200, { 'content-type': type }).end(JSON.stringify(own));
    const headers = { authorization, 'content-type': type, 'x-amz-target': target };
    const reply = await fetch(upstream, { method: 'POST', headers, body });
    outgoing.writeHead(reply.status, { 'content-type': type }).end(await reply.text());
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  for (const service of ['CLOUDWATCH_LOGS', 'GLUE', 'SECRETS_MANAGER'])
    setEnv(`AWS_ENDPOINT_URL_${service}`, `http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return {
    calls,
    inputsOf: (action: string) => calls.filter((call) => call.action === action).map(({ input }) => input),
  };
}

/** Sets an environment variable until the current test ends. */
export function setEnv(name: string, value: string) {
  vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}
