import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Mapping } from '../../src/document/nodes.js';
import { Artifact } from '../../src/store/artifact.js';
import { filesIn } from '../../src/store/files.js';
import { Store } from '../../src/store/store.js';

export const [STRONG, WEAK] = [...'ab'].map((digit) => digit.repeat(64));

/** Gives each test of the calling file a `folder`, an empty `store` in it, and functions that fill the store. */
export function storePerTest() {
  const fixture = {
    /** `entries` maps each path to a file's text, or to an entry. */
    treeOf(entries) {
      const files = filesIn(fixture.store.blobs);
      const put = (tree, [name, each]) => files.put(tree, name, typeof each === 'string' ? files.file(each) : each);
      return Object.entries(entries).reduce(put, files.empty);
    },
    /** Makes an artifact, which is not yet registered. */
    create({ strong = STRONG, ...more } = {}) {
      return Artifact.create(fixture.store, {
        identity: 'test/e.bst',
        keys: { strong, strict: strong, weak: WEAK },
        files: fixture.treeOf({ file: 'text' }),
        log: fixture.store.blobs.addBytes(Buffer.from('log')),
        publicData: Mapping.EMPTY,
        buildDependencies: [],
        facts: { bytes: 4, buildSeconds: 1 },
        keyInputs: {},
        ...more,
      });
    },
  };
  beforeEach(() => {
    fixture.folder = fs.mkdtempSync(path.join(os.tmpdir(), 'compositor test '));
    fixture.store = new Store(path.join(fixture.folder, 'store'));
  });
  afterEach(async () => {
    await fixture.store.close();
    fs.rmSync(fixture.folder, { recursive: true });
  });
  return fixture;
}
