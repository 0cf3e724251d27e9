import { hostname } from 'node:os';

/** Where a run is being driven. Undefined on Lambda and Fargate, whose host names repeat, and whose drivers change. */
export function thisProcess(): { readonly host: string; readonly id: number } | undefined {
  const { AWS_LAMBDA_FUNCTION_NAME, MASTIC_WORKER } = process.env;
  return AWS_LAMBDA_FUNCTION_NAME || MASTIC_WORKER ? undefined : { host: hostname(), id: process.pid };
}
