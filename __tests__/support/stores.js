import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { filesIn } from '../../src/store/files.js';
import { Store } from '../../src/store/store.js';

/** Gives each test of the calling file a `folder`, an empty `store` in it, and `treeOf`, which makes a tree there. */
export function storePerTest() {
  const fixture = {
    /** `entries` maps each path to a file's text, or to an entry. */
    treeOf(entries) {
      const files = filesIn(fixture.store.blobs);
      const put = (tree, [name, each]) => files.put(tree, name, typeof each === 'string' ? files.file(each) : each);
      return Object.entries(entries).reduce(put, files.empty);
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
