import { type Size, Stack } from 'aws-cdk-lib';
import type { ContainerImage } from 'aws-cdk-lib/aws-ecs';
import type { IGrantable, IPrincipal } from 'aws-cdk-lib/aws-iam';
import type { Architecture, IFunction } from 'aws-cdk-lib/aws-lambda';
import type { Asset } from 'aws-cdk-lib/aws-s3-assets';
import { Construct } from 'constructs';
import { type Machine, type StepManifest, WORKER_VARIABLE, type WorkerSettings } from '../../runtime/aws/manifest.js';
import type { StepOutline } from '../bundling/outline.js';
import { createStageMachine } from '../machines/stage-machine.js';
import { MachineName } from '../machines/states.js';
import { Grants } from '../permissions/grants.js';
import { refuse } from '../refuse.js';
import { type Compute, FARGATE_SIZES, onFargate, onLambda } from './compute.js';
import { createRole } from './functions.js';
import type { Lake } from './lake.js';

/** The machines that a job or a crawler runs on. */
export interface ComputeOptions {
  /** Of each Lambda worker, which gets a vCPU for each 1,769 MB. @default 3,008 MiB, the most that a new account allows */
  readonly memory?: Size;
  /** The most tasks of a stage that run at once. With 1, all work stays on the driver. @default 50 on Lambda, 1 on Fargate */
  readonly workers?: number;
  /** The most that one task reads. If it is set, any action that reads more is spread. @default 64 MiB, for actions that read more than a quarter of the driver's memory */
  readonly splitSize?: Size;
  /** For Fargate. It needs glibc, and Node 20 or later on its path. @default the public image node:24-slim */
  readonly image?: ContainerImage;
  /** Variables for the job's code. Secrets do not belong here: use `ctx.secret`. @default none */
  readonly environment?: Readonly<Record<string, string>>;
}

interface RunnerProps extends ComputeOptions {
  readonly lake: Lake;
  /** The name of the deployed definition, which is the step's own unless it is a workflow. */
  readonly owner: string;
  readonly step: StepOutline;
  readonly bundle: Asset;
  readonly architecture: Architecture;
  readonly control: IFunction;
}

const LAMBDA = { defaultMemoryMb: 3008, leastMemoryMb: 512, mostMemoryMb: 10_240, mbPerVcpu: 1769, workers: 50 };
const MOST_WORKERS = 10_000;

/** What runs one step: a role with just its grants, a function or a task definition, and a state machine for stages. */
export class Runner extends Construct implements IGrantable {
  readonly grantPrincipal: IPrincipal;
  readonly grants: Grants;
  readonly manifest: StepManifest;
  readonly compute: Compute;

  constructor(scope: Construct, id: string, props: RunnerProps) {
    super(scope, id);
    const { lake, owner, step, bundle, architecture, control } = props;
    const { name, job, after, timeout, maxRetries, maxConcurrentRuns } = step;
    const isLambda = step.worker === 'lambda';
    const machine = this.machineOf(props);
    this.manifest = { name, job, after, machine, timeout, maxRetries, maxConcurrentRuns };

    const role = createRole(this, lake, isLambda ? 'lambda' : 'ecs-tasks');
    this.grantPrincipal = role;
    this.grants = new Grants(this, lake.layout, role);
    this.grants.allow(['s3:GetObject'], [bundle.bucket.arnForObjects(bundle.s3ObjectKey)]);
    this.grants.commits();
    this.grants.records('add', `runs/${job}/*`, `commits/runs/${job}/*`, `bookmarks/${job}/*`);
    this.grants.records('write', `active/${job}/*`);
    this.grants.records('read', `runs/${owner}/*`);
    for (const access of step.access) this.grants.access(access);

    const workers = step.kind === 'crawler' ? 1 : (props.workers ?? (isLambda ? LAMBDA.workers : 1));
    if (!Number.isInteger(workers) || workers < 1 || workers > MOST_WORKERS)
      refuse(scope, `workers cannot be ${workers}. Give a whole number from 1 to ${MOST_WORKERS}.`);
    const stages =
      workers > 1 ? MachineName.of(this, ['mastic_stages', lake.name, ...new Set([owner, name])]) : undefined;
    const splitBytes = props.splitSize?.toBytes();
    const fromBytes = splitBytes ?? (machine.memoryMb / 4) * 2 ** 20;
    const settings: WorkerSettings = {
      lakeName: lake.name,
      logGroup: lake.logGroupName,
      bundle: bundle.s3ObjectUrl,
      job,
      machine,
      stages: stages && { stateMachine: stages.arn, workers, splitBytes, fromBytes },
    };
    const environment = {
      ...props.environment,
      [WORKER_VARIABLE]: Stack.of(this).toJsonString(settings),
      MASTIC_GLUE_CATALOG: 'true',
      MASTIC_SECRETS_MANAGER: 'true',
    };
    const create = isLambda ? onLambda : onFargate;
    this.compute = create(this, {
      lake,
      role,
      machine,
      architecture,
      environment,
      timeoutMinutes: timeout,
      image: props.image,
    });

    if (stages === undefined) return;
    createStageMachine(this, { name: stages, lake, workers, compute: this.compute, control });
    this.grants.allow(['states:StartExecution'], [stages.arn]);
    for (const grantee of [role, control])
      new Grants(this, lake.layout, grantee).allow(
        ['states:DescribeExecution', 'states:StopExecution'],
        [stages.executionArns],
      );
  }

  private machineOf({ step: { worker }, architecture: { name: architecture }, memory }: RunnerProps): Machine {
    if (worker !== 'lambda') {
      const { vcpus, memoryMb } = FARGATE_SIZES[worker];
      return { worker, architecture, memoryMb, vcpus };
    }
    const memoryMb = memory?.toMebibytes() ?? LAMBDA.defaultMemoryMb;
    if (memoryMb < LAMBDA.leastMemoryMb || memoryMb > LAMBDA.mostMemoryMb)
      refuse(this, `memory cannot be ${memoryMb} MiB. Give 512 to 10,240, or give the job worker: 'G.1X'.`);
    return { worker, architecture, memoryMb, vcpus: Math.ceil(memoryMb / LAMBDA.mbPerVcpu) };
  }
}
