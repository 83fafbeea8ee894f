import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { readArchive } from '../../src/sources/archives.js';
import { Store } from '../../src/store/store.js';
import { temporaryFolder } from '../support/project.js';

const TEXT = 'content '.repeat(1000);
const MAKE = `import io, sys, zipfile
with zipfile.ZipFile(out := io.BytesIO(), "w", int(sys.argv[1])) as archive: archive.writestr("top/../a", sys.argv[2])
sys.stdout.buffer.write(out.getvalue())`;

const zipOf = (method) => execFileSync('python3', ['-c', MAKE, String(method), TEXT]);

async function textIn(...parts) {
  const folder = temporaryFolder();
  const [file, store] = [path.join(folder, 'a.zip'), new Store(path.join(folder, 'store'))];
  fs.writeFileSync(file, Buffer.concat(parts.map((part) => Buffer.from(part))));
  const tree = await readArchive(file, { format: 'zip', baseDir: '*' }, { store }).finally(() => store.close());
  return store.blobs.read(tree.entries.get('a').digest).toString();
}

test.each([0, 8, 12, 14])(
  'a member of the method %i unpacks, with bytes before and after the archive',
  async (method) => {
    expect(await textIn('#!/bin/sh\n', zipOf(method), '\r\n')).toBe(TEXT);
  },
);

test('a member that does not match its checksum is refused', async () => {
  await expect(textIn(zipOf(0).fill('?', 100, 101))).rejects.toThrow('does not match its checksum');
});

test.each([
  ['a count of members that has wrapped', 8],
  ['disk numbers', 4],
])('an end record with %s loses no member', async (kind, offset) => {
  const zip = zipOf(8);
  zip.fill(kind === 'disk numbers' ? 1 : 0, zip.length - 22 + offset, zip.length - 22 + offset + 4);
  expect(await textIn(zip)).toBe(TEXT);
});
