import fs from 'node:fs';
import { ActionsCache } from '../../src/caches/actions/actions-cache.js';
import { buildWith } from '../../src/commands/build.js';
import { temporaryFolder, TestProject } from './project.js';

/** The Actions cache's transport, with a folder for each entry. A key is written once, and a prefix finds the newest. */
export class FolderCache {
  entries = new Map();

  async restore(prefix, folder) {
    const key = [...this.entries.keys()].findLast((each) => each.startsWith(prefix));
    if (key) fs.cpSync(this.entries.get(key), folder, { recursive: true });
    return key;
  }

  async save(key, folder) {
    if (this.entries.has(key)) return false;
    this.entries.set(key, temporaryFolder());
    fs.cpSync(folder, this.entries.get(key), { recursive: true });
    return true;
  }

  async exists(key) {
    return this.entries.has(key);
  }

  async settle() {}

  keys(part) {
    return [...this.entries.keys()].filter((key) => key.includes(part));
  }

  newestIndexFile() {
    return `${this.entries.get(this.keys('index').at(-1))}/entry/index.json`;
  }

  readIndex() {
    return JSON.parse(fs.readFileSync(this.newestIndexFile(), 'utf8'));
  }

  editIndex(edit) {
    const index = this.readIndex();
    edit(index);
    fs.writeFileSync(this.newestIndexFile(), JSON.stringify(index));
  }

  /** Builds with this cache. `files` is a `TestProject`, or the files of one with an empty store. `settings` go to the cache. */
  build(files, targets, { options, ...settings } = {}) {
    const usual = { transport: this, workingFolder: temporaryFolder(), refs: ['main'], budget: Infinity };
    const openCache = (store, warn) => new ActionsCache(store, { ...usual, ...settings }, warn);
    const project = files instanceof TestProject ? files : new TestProject(files);
    return buildWith(project.options({ targets, ...options }), { openCache });
  }
}
