import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { removeFolder } from '../../src/host/files.js';
import { build, checkout, show } from '../../src/index.js';
import { inSession } from '../../src/session/in-session.js';
import { readFiles, symlink, writeFiles } from './files.js';
import './lazy-modules.js';

export * from './files.js';

const APPLETS =
  'cat chmod cp dd echo env false find hostname id ip ln ls mkdir mv rm sh sleep sort stat test touch true tr'.split(
    ' ',
  );
const folders = [];

afterAll(async () => {
  for (const folder of folders) await removeFolder(folder);
}, 300_000);

export function temporaryFolder(prefix = 'compositor test ') {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), prefix)));
  folders.push(folder);
  return folder;
}

export const conf = (more = {}) => ({ name: 'test', 'min-version': '2.0', ...more });
export const local = (folder) => [{ kind: 'local', path: folder }];
export const imports = (folder, more = {}) => ({ kind: 'import', sources: local(folder), ...more });
export const junction = (folder, config = {}) => ({ kind: 'junction', sources: local(folder), config });
export const stack = (...depends) => ({ kind: 'stack', depends });
export const link = (target) => ({ kind: 'link', config: { target } });

/** An element that runs commands on busybox, in its install root. */
export function runs(commands, more = {}) {
  const config = { 'install-commands': [commands].flat().map((command) => `cd %{install-root}; ${command}`) };
  return { kind: 'manual', config, ...more, 'build-depends': ['base.bst', ...(more['build-depends'] ?? [])] };
}

/** `base.bst` and its files: a shell and a few commands. */
export const BUSYBOX = {
  'base.bst': imports('busybox'),
  'busybox/bin/busybox': (file) => fs.copyFileSync('/bin/busybox', file),
  ...Object.fromEntries(APPLETS.map((name) => [`busybox/bin/${name}`, symlink('busybox')])),
};

export function git(folder, ...args) {
  const identity = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  // Each commit is a minute after the one before, so hashes are the same on every run.
  const date = `${1_600_000_000 + 60 * commitsIn(folder)} +0000`;
  const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: '1', GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date };
  return execFileSync('git', [...identity, ...args], { cwd: folder, env, encoding: 'utf8', stdio: 'pipe' }).trim();
}

function commitsIn(folder) {
  return Number(spawnSync('git', ['rev-list', '--all', '--count'], { cwd: folder, encoding: 'utf8' }).stdout);
}

/** Writes files to a repository, which is made if need be, and gives the commit. */
export function commit(folder, files) {
  writeFiles(folder, files);
  git(folder, 'init', '--initial-branch=main');
  git(folder, 'add', '.');
  git(folder, 'commit', '--message=Change');
  return git(folder, 'rev-parse', 'HEAD');
}

/** A project on disk with a store of its own. */
export class TestProject {
  constructor(files, userConfig = {}) {
    this.home = temporaryFolder();
    this.directory = path.join(this.home, 'project');
    this.config = path.join(this.home, 'user.conf');
    this.store = path.join(this.home, 'cache', 'compositor');
    // The results must not depend on whether this machine has BuildBox.
    this.usualOptions = { sandbox: 'native' };
    writeFiles(this.home, { 'user.conf': { cachedir: path.dirname(this.store), ...userConfig } });
    this.write({ 'project.conf': conf(), ...files });
  }

  write(files) {
    writeFiles(this.directory, files);
    return this;
  }

  /** Has the native version of each kind stand in, so that a plugin's file can be empty. */
  withoutPython() {
    this.usualOptions.pythonPlugins = 'never';
    return this;
  }

  options(more) {
    return { directory: this.directory, config: this.config, ...this.usualOptions, ...more };
  }

  emptyStore() {
    fs.rmSync(this.store, { recursive: true });
  }

  show(targets, more) {
    return show(this.options({ targets: [targets].flat(), ...more }));
  }

  /** The loaded graph, for tests of the code that takes one. */
  async graph(targets, more) {
    const load = async (session) => ({ graph: (await session.loadReadOnly({ targets: [targets].flat() })).graph });
    const { graph, errors } = await inSession(this.options(more), {}, load);
    expect(errors).toEqual([]);
    return graph;
  }

  /** The shown elements by name. */
  async elements(targets, more) {
    const { elements, errors } = await this.show(targets, more);
    expect(errors).toEqual([]);
    return Object.fromEntries(elements.map((element) => [element.name, element]));
  }

  async element(target, more) {
    return Object.values(await this.elements(target, { deps: 'none', ...more }))[0];
  }

  async errors(targets, more) {
    return (await this.show(targets, more)).errors;
  }

  build(targets = [], more = {}) {
    return build(this.options({ targets: [targets].flat(), ...more }));
  }

  /** Builds a target, and reads its own files. */
  async files(target, more) {
    expect((await this.build(target, more)).errors).toEqual([]);
    const destination = temporaryFolder();
    const result = await checkout(this.options({ target, destination, deps: 'none', integrate: false, ...more }));
    expect(result.errors).toEqual([]);
    return readFiles(destination);
  }
}

export function withStatus(report, status) {
  return report.elements
    .filter((element) => element.status === status)
    .map(({ name }) => name)
    .sort();
}
