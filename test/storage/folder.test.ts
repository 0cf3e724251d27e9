import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, utimesSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { describe, expect, it, onTestFinished } from 'vitest';
import { fileError } from '#dist/storage/folder/errors.js';
import { Lake } from '#dist/storage/lake.js';
import { tempFolder } from '../support/files.js';
import { storeContract } from './contract.js';

describe('the store contract on a folder', () => storeContract(() => tempFolder()));

describe('a folder', () => {
  it('is listed through links, without looping', async () => {
    const root = tempFolder({ 'data/a': '', 'elsewhere/b': '', 'elsewhere/deep/c': '' });
    symlinkSync('../elsewhere', `${root}/data/linked`);
    symlinkSync('a', `${root}/data/alias`);
    symlinkSync('../../data', `${root}/elsewhere/deep/back`);
    symlinkSync('.', `${root}/data/self`);
    symlinkSync('nowhere', `${root}/data/.#editor-lock`);
    const { store } = Lake.open(root);
    const names = (await store.list(`${root}/data`)).map(({ location }) => location.slice(root.length + 6));
    expect(names).toEqual(['a', 'alias', 'linked/b', 'linked/deep/c']);

    symlinkSync('unmounted', `${root}/data/2024`);
    await expect(store.list(`${root}/data`)).rejects.toThrow(
      /data\/2024 is a symbolic link to something that does not/,
    );
  });

  it.skipIf(!existsSync('/dev/shm'))('gives a file one version, however many move it to another disk', async () => {
    const [root, other] = [tempFolder({ file: 'content' }), mkdtempSync('/dev/shm/mastic-test-')];
    onTestFinished(() => rmSync(other, { recursive: true }));
    utimesSync(`${root}/file`, 1000, 1000);
    const { store } = Lake.open(root);
    const source = await store.head(`${root}/file`);
    const moved = await Promise.all([1, 2, 3, 4].map(() => store.move(`${root}/file`, `${other}/file`)));
    expect(moved).toContain(true);
    expect(await store.list(other)).toEqual([{ ...source, location: `${other}/file` }]);
    expect([readdirSync(root), readdirSync(other)]).toEqual([[], ['file']]);
  });

  it('explains a failed write, and leaves nothing of it', async () => {
    const root = tempFolder({ file: '' });
    mkdirSync(`${root}/folder`);
    const { store } = Lake.open(root);
    await expect(store.put(`${root}/file/x`, '')).rejects.toThrow(`Cannot write ${root}/file/x: part of the path is a`);
    await expect(store.put(`${root}/folder`, '')).rejects.toThrow('it is a folder');
    await expect(store.putIfAbsent(`${root}/${'x'.repeat(300)}`, '')).rejects.toThrow('the name is too long');
    expect(readdirSync(root)).toEqual(['file', 'folder']);
  });

  it.skipIf(!existsSync('/dev/full'))('explains a full disk', async () => {
    const error = await writeFile('/dev/full', 'x').catch((thrown) => fileError(thrown, 'write', 'out'));
    expect(error).toMatchObject({ code: 'DISK_FULL', message: 'Cannot write out: the disk is full' });
  });

  // Modes do not bind root.
  it.skipIf(process.getuid?.() === 0)('explains a missing permission', async () => {
    const root = tempFolder();
    mkdirSync(`${root}/locked`, { mode: 0o500 });
    const { store } = Lake.open(root);
    await expect(store.put(`${root}/locked/x`, '')).rejects.toMatchObject({ code: 'ACCESS_DENIED' });
    await expect(store.checkWritable(`${root}/locked/a/b`)).rejects.toThrow(/locked: permission denied/);
  });
});
