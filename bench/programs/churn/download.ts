// A plain parallel download: every object under a prefix, each straight to a file.
import { createWriteStream } from 'node:fs';
import { basename, join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { GetObjectCommand, ListObjectsV2Command, S3Client } from '@aws-sdk/client-s3';

const [Bucket, Prefix, folder] = process.argv.slice(2);
const s3 = new S3Client({ forcePathStyle: true, responseChecksumValidation: 'WHEN_REQUIRED' });
const { Contents = [] } = await s3.send(new ListObjectsV2Command({ Bucket, Prefix }));
await Promise.all(
  Contents.map(async ({ Key = '' }) => {
    const { Body } = await s3.send(new GetObjectCommand({ Bucket, Key }));
    await pipeline(Body as Readable, createWriteStream(join(folder, basename(Key))));
  }),
);
