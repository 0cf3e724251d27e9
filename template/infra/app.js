import { App, Stack } from 'aws-cdk-lib';
import { Job, Lake } from 'mastic/cdk';

const stack = new Stack(new App(), 'Sales');
const lake = new Lake(stack, 'Lake');

new Job(stack, 'DailySales', { lake, entry: 'jobs/daily-sales.ts' });
