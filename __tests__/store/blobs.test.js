import { createHash, randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { BlobThread } from '../../src/store/blob-thread.js';
import { Capture } from '../../src/store/capture.js';
import { repair } from '../../src/store/repair.js';
import { Store } from '../../src/store/store.js';
import { refusal } from '../support/documents.js';
import { executable, readFiles, writeFiles } from '../support/files.js';
import { storePerTest } from '../support/stores.js';

const fixture = storePerTest();
const digestOf = (bytes) => ({ hash: createHash('sha256').update(bytes).digest('hex'), size: bytes.length });
const nextRun = () => new Store(fixture.store.folder);
const modeOf = (file) => fs.statSync(file).mode & 0o777;
const drafts = () =>
  fs
    .readdirSync(`${fixture.store.folder}/tmp`, { recursive: true, withFileTypes: true })
    .filter((each) => each.isFile());

async function* cutAfter(bytes) {
  yield bytes;
  throw new Error('cut');
}

test.each([10, 100_000])('a later run notices a changed blob of %i bytes, in a read and in a copy', async (size) => {
  const digest = fixture.store.blobs.addBytes(randomBytes(size));
  fs.writeFileSync(fixture.store.blobs.pathOf(digest), randomBytes(size));
  const { blobs } = nextRun();
  expect(blobs.isDamaged).toBe(false);
  expect(refusal(() => blobs.read(digest)).code).toBe('damaged-store');
  await expect(blobs.copyTo(`${fixture.folder}/copy`, digest, false)).rejects.toThrow('does not match its hash');
  expect(blobs.isDamaged).toBe(true);
});

test('a blob that is cut short or removed is noticed by the run that wrote it', () => {
  const { blobs } = fixture.store;
  const digest = blobs.addBytes(Buffer.from('content'));
  fs.truncateSync(blobs.pathOf(digest), 3);
  expect(refusal(() => blobs.read(digest)).code).toBe('damaged-store');
  blobs.remove(digest, false);
  expect(refusal(() => blobs.read(digest)).message).toContain(`lost the blob ${digest.hash}`);
});

test.each([10, 100_000])('a copy of %i bytes has the mode that is asked for', async (size) => {
  const { blobs } = fixture.store;
  const bytes = randomBytes(size);
  const digest = blobs.addBytes(bytes, true);
  for (const mode of [0o644, 0o755]) {
    const file = `${fixture.folder}/${mode}`;
    await blobs.copyTo(file, digest, mode === 0o755);
    expect([modeOf(file), digestOf(fs.readFileSync(file))]).toEqual([mode, digest]);
  }
});

test('a blob gets back the mode and the time that a backup has lost', async () => {
  const digest = fixture.store.blobs.addBytes(Buffer.alloc(100_000), true);
  const file = fixture.store.blobs.pathOf(digest);
  const { mtimeMs } = fs.statSync(file);
  fs.chmodSync(file, 0o600);
  fs.utimesSync(file, 1, 1);
  await nextRun().blobs.copyTo(`${fixture.folder}/copy`, digest, true);
  expect([modeOf(file), fs.statSync(file).mtimeMs]).toEqual([0o755, mtimeMs]);
});

test('a blob is only executable until it is also stored plain', () => {
  const { blobs } = fixture.store;
  const digest = digestOf('a');
  const answers = [blobs.isOnlyExecutable(digest)];
  for (const isExecutable of [true, false])
    answers.push(blobs.isOnlyExecutable(blobs.addBytes(Buffer.from('a'), isExecutable)));
  expect(answers).toEqual([false, true, false]);
  expect(modeOf(blobs.pathOf(blobs.addBytes(Buffer.from('plain by default'))))).toBe(0o644);
});

test('a look at part of a blob ends with the blob', () => {
  const { blobs } = fixture.store;
  const parts = blobs.peek(blobs.addBytes(Buffer.from('abcdef')), (read) => [read(1, 2), read(4, 9), read(9, 1)]);
  expect(parts.map(String)).toEqual(['bc', 'ef', '']);
});

test('a large stream leaves no draft, whether it is new, known or cut', async () => {
  const { blobs } = fixture.store;
  const bytes = Buffer.alloc(5 * 2 ** 20, 'x');
  const digest = digestOf(Buffer.concat([bytes, Buffer.from('end')]));
  for (let time = 0; time < 2; time++) expect(await blobs.addStream([bytes, Buffer.from('end')])).toEqual(digest);
  await expect(blobs.addStream(cutAfter(bytes))).rejects.toThrow('cut');
  expect([drafts(), digestOf(blobs.read(digest))]).toEqual([[], digest]);
});

test('the size of the store counts each blob once, and adds up over runs', async () => {
  for (const text of ['abc', 'abc', 'de']) fixture.store.blobs.addBytes(Buffer.from(text));
  expect(fixture.store.usage.bytes()).toBe(5);
  const other = nextRun();
  other.blobs.addBytes(Buffer.from('f'));
  await Promise.all([other.close(), fixture.store.close()]);
  expect([nextRun().usage.bytes(), other.usage.bytes()]).toEqual([6, 6]);
});

test('a large addition is on record before the run ends, in case that is killed', () => {
  fixture.store.blobs.addBytes(Buffer.from('a'));
  fixture.store.usage.add(2 ** 25);
  expect(nextRun().usage.bytes()).toBe(2 ** 25 + 1);
});

test('a ref needs a well-formed key, and counts only while its blob is whole', () => {
  const { store } = fixture;
  const digest = store.blobs.addBytes(Buffer.from('content'));
  for (const key of ['../outside', `../${digest.hash}`, `${digest.hash}/..`])
    expect(refusal(() => store.writeRef('sources', key, digest)).code).toBe('damaged-store');
  store.writeRef('sources', digest.hash, digest);
  expect([store.keysOf('sources'), store.readRef('sources', digest.hash)]).toEqual([[digest.hash], digest]);
  fs.truncateSync(store.blobs.pathOf(digest), 3);
  expect(store.readRef('sources', digest.hash)).toBeUndefined();
});

test('a tree is saved with its folders, even if the store has a file with the bytes of its top folder', () => {
  const tree = fixture.treeOf({ 'dir/file': 'text' });
  fixture.store.blobs.addBytes(tree.encode());
  expect(nextRun().tree(fixture.store.saveTree(tree)).size).toBe(4);
});

test('a repair removes a damaged blob and each ref that needs it, and nothing else', async () => {
  const { store, treeOf } = fixture;
  const trees = [{ a: 'good' }, { a: 'good', 'dir/b': 'bad' }, { c: 'bad' }].map((files) =>
    store.saveTree(treeOf(files)),
  );
  for (const digest of trees) store.writeRef('sources', digest.hash, digest);
  fs.writeFileSync(store.blobs.pathOf(digestOf('bad')), 'BAD');
  expect(await repair(store)).toBe(2);
  expect(store.keysOf('sources')).toEqual([trees[0].hash]);
  expect(['good', 'bad'].map((text) => store.blobs.has(digestOf(text)))).toEqual([true, false]);
});

test('a capture removes large files only if asked, and refuses a name that is not UTF-8', async () => {
  const folder = writeFiles(`${fixture.folder}/in`, { small: 's', large: executable('x'.repeat(2 ** 20 + 1)) });
  const capture = (options) => new Capture(fixture.store.blobs, options).folder(folder);
  const tree = await capture();
  expect(tree.entries.get('large')).toMatchObject({ executable: true, digest: { size: 2 ** 20 + 1 } });
  expect((await capture({ removesLargeFiles: true })).digest).toEqual(tree.digest);
  expect(readFiles(folder)).toEqual({ small: 's' });
  fs.writeFileSync(Buffer.from(`${folder}/\xff`, 'latin1'), '');
  await expect(capture()).rejects.toMatchObject({ diagnostics: [{ code: 'invalid-file-name' }] });
});

test('a second thread stores and copies blobs, and passes its errors on', async () => {
  const { store, folder } = fixture;
  const thread = new BlobThread(store);
  try {
    const small = await thread.addAll(
      [...'ab'].map((text) => ({ bytes: Buffer.from(text), executable: text === 'b' })),
    );
    const streamed = await thread.addStream(
      [...'stream'].map((letter) => Buffer.from(letter)),
      false,
    );
    expect([...small, streamed]).toEqual(['a', 'b', 'stream'].map(digestOf));
    expect(small.map((digest) => store.blobs.isOnlyExecutable(digest))).toEqual([false, true]);
    await expect(thread.addStream(cutAfter(Buffer.from('part')), false)).rejects.toThrow('cut');
    expect([drafts(), store.blobs.has(digestOf('part'))]).toEqual([[], false]);
    const copy = { file: `${folder}/copy`, digest: streamed, executable: true };
    await thread.copyAll([copy]);
    expect([fs.readFileSync(copy.file, 'utf8'), modeOf(copy.file)]).toEqual(['stream', 0o755]);
    await expect(thread.copyAll([copy])).rejects.toMatchObject({ code: 'EEXIST' });
  } finally {
    await thread.close();
  }
});

test('a blob that is needed with the other mode is copied, unless it is damaged', async () => {
  const { blobs, folder } = fixture.store;
  const [sound, damaged] = ['sound', 'damaged'].map((text) => blobs.addBytes(Buffer.from(text)));
  expect(fs.statSync(await blobs.verifiedFileWithMode(sound, true)).mode & 0o777).toBe(0o755);
  fs.writeFileSync(blobs.pathOf(damaged), 'changed');
  await expect(new Store(folder).blobs.verifiedFileWithMode(damaged, false)).rejects.toThrow('does not match');
});

test('a blob is plain unless it is added as executable', async () => {
  const { blobs } = fixture.store;
  const digests = [blobs.addBytes(Buffer.from('one')), await blobs.addStream([Buffer.from('two')])];
  expect(digests.map((digest) => blobs.isOnlyExecutable(digest))).toEqual([false, false]);
});

test('a draft reaches the disk only beyond its buffer', () => {
  const { blobs, scratch } = fixture.store;
  const folder = path.dirname(scratch.newPath());
  const written = () =>
    fs
      .readdirSync(folder)
      .filter((name) => /^\d+$/.test(name))
      .map((name) => fs.statSync(`${folder}/${name}`).size);
  const draft = blobs.draft(false, 4);
  const sizes = ['abcd', 'e', 'fghi', 'j'].map((text) => {
    draft.write(Buffer.from(text));
    return written();
  });
  draft.discard();
  expect([...sizes, written()]).toEqual([[], [5], [5], [10], []]);
});

test('additions go on record beyond 16 MiB, and the rest when the run ends', async () => {
  const { store } = fixture;
  store.usage.add(16 * 2 ** 20);
  expect(new Store(store.folder).usage.bytes()).toBe(0);
  store.blobs.addBytes(Buffer.from('a'));
  store.blobs.addBytes(Buffer.from('bc'));
  await store.close();
  expect(fs.readFileSync(`${store.folder}/usage`, 'utf8')).toBe(`${16 * 2 ** 20 + 1}\n2\n`);
});
