import fs from 'node:fs';
import path from 'node:path';
import { fetchSources, trackRefs } from '../../src/index.js';
import { sha256 } from '../support/archives.js';
import { conf, junction, local, readFiles, stack, TestProject } from '../support/project.js';
import { sourcePlugin, subclassPlugin, withSourcePlugin } from '../support/python.js';
import { ftpServer, serve, serveFiles } from '../support/servers.js';

const track = (project) => trackRefs(project.options({ targets: ['e.bst'] }));
const textOf = (project, name) => fs.readFileSync(path.join(project.directory, name), 'utf8');

const DOWNLOAD = subclassPlugin(
  'DownloadableFileSource',
  `
  def stage(self, directory):
      utils.safe_copy(self._get_mirror_file(), os.path.join(directory, "download"))`,
);

test('a source is keyed and staged by its plugin, and nothing is written into the project', async () => {
  const project = withSourcePlugin(sourcePlugin());
  const before = readFiles(project.directory);
  expect(await project.files('e.bst')).toEqual({ word: 'one' });
  expect(readFiles(project.directory)).toEqual(before);
  const { key } = await project.element('e.bst');
  project.write({ 'e.bst': { kind: 'import', sources: [{ kind: 'mine', ref: 'two' }] } });
  expect((await project.element('e.bst')).key).not.toBe(key);
});

test('a key is encoded as that of a JavaScript plugin is', async () => {
  const key = JSON.stringify(['/é😀"\\\n\x01\x7f', '\\u007f', true, null, 7, { b: 1, 10: 2, 9: 3 }]);
  const project = withSourcePlugin(
    sourcePlugin(`def get_unique_key(self): return __import__("json").loads(${JSON.stringify(key)})`),
  );
  const inPython = (await project.element('e.bst')).key;
  project.write({ 'plugins/mine.mjs': `export default () => ({ key: ${key} });` });
  expect((await project.element('e.bst')).key).toBe(inPython);
});

test('a source with no ref has no key', async () => {
  expect(await withSourcePlugin(sourcePlugin(), {}).element('e.bst')).toMatchObject({
    key: null,
    state: 'no reference',
  });
});

test('two plugins that give one key do not share what they staged', async () => {
  const project = withSourcePlugin(sourcePlugin());
  expect((await fetchSources(project.options({ targets: ['e.bst'] }))).errors).toEqual([]);
  project.write({ 'plugins/mine.py': sourcePlugin().replace('"word"', '"forked"') });
  expect(await project.files('e.bst')).toEqual({ forked: 'one' });
});

test('a plugin can import a file beside it, and fetch a junction', async () => {
  const python = sourcePlugin(`
    def stage(self, directory):
        from ._files import FILES
        for name, text in FILES.items():
            with open(os.path.join(directory, name), "w") as file:
                file.write(text)`);
  const project = withSourcePlugin(python, undefined, {
    files: {
      'plugins/_files.py': 'FILES = {"project.conf": "name: sub\\nmin-version: 2.0", "a.bst": "kind: stack"}',
      'sub.bst': { kind: 'junction', sources: [{ kind: 'mine', ref: 'one' }] },
      'all.bst': stack('sub.bst:a.bst'),
    },
  });
  expect(Object.keys(await project.elements('all.bst'))).toEqual(['sub.bst:a.bst', 'all.bst']);
});

test.each([
  ['sets a signal handler', 'import signal; signal.signal(signal.SIGUSR1, signal.SIG_IGN)'],
  [
    'prints much from forked processes',
    'import multiprocessing; multiprocessing.get_context("fork").Pool(2).map(print, ["x" * 300000] * 6, 1)',
  ],
])('a plugin that %s loads', async (_, statement) => {
  expect(await withSourcePlugin(sourcePlugin(`def preflight(self): ${statement}`)).errors('e.bst')).toEqual([]);
});

test('a thread pool serves one source after another', async () => {
  const python = sourcePlugin(`
    pool = __import__("concurrent.futures").futures.ThreadPoolExecutor(1)
    def fetch(self): self.pool.submit(self.warn, self.ref).result()`);
  const project = withSourcePlugin(python).write({
    'f.bst': { kind: 'import', sources: [{ kind: 'mine', ref: 'two' }] },
  });
  expect(await project.build(['e.bst', 'f.bst'], { fetchers: 1 })).toMatchObject({
    errors: [],
    warnings: [{ message: 'one' }, { message: 'two' }],
  });
});

test('a kind may be a package', async () => {
  const project = withSourcePlugin('').write({ 'plugins/mine/__init__.py': sourcePlugin() });
  expect(await project.files('e.bst')).toEqual({ word: 'one' });
});

test('a plugin comes through a junction', async () => {
  const project = new TestProject({
    'project.conf': conf({ plugins: [{ origin: 'junction', junction: 'plugins.bst', sources: ['mine'] }] }),
    'plugins.bst': junction('plugins'),
    'plugins/project.conf': conf({ name: 'plugins', plugins: [{ origin: 'local', path: '.', sources: ['mine'] }] }),
    'plugins/mine.py': sourcePlugin(),
    'e.bst': { kind: 'import', sources: [{ kind: 'mine', ref: 'one', directory: 'below' }] },
  });
  expect(await project.files('e.bst')).toEqual({ 'below/word': 'one' });
});

test('a source reads and changes the sources before it', async () => {
  const python = sourcePlugin(`
    BST_REQUIRES_PREVIOUS_SOURCES_TRACK = BST_REQUIRES_PREVIOUS_SOURCES_FETCH = True
    def track(self, previous_sources_dir):
        return open(os.path.join(previous_sources_dir, "lock")).read()
    def fetch(self, previous_sources_dir):
        self.seen = os.listdir(previous_sources_dir)
    def stage(self, directory):
        os.rename(os.path.join(directory, "lock"), os.path.join(directory, f"{self.seen[0]}-{self.ref}"))`);
  const project = withSourcePlugin(python, undefined, {
    files: { 'src/lock': 'v2', 'e.bst': { kind: 'import', sources: [...local('src'), { kind: 'mine' }] } },
  });
  expect((await track(project)).errors).toEqual([]);
  expect(await project.files('e.bst')).toEqual({ 'lock-v2': 'v2' });
});

describe('tracking', () => {
  const python = sourcePlugin('def track(self): return "1.10"');

  test('changes the ref and no other byte', async () => {
    const written =
      '\uFEFF# A comment\r\nkind: import\r\nsources:\r\n  - kind: mine   # ours\r\n    ref: "old" # pinned\r\n';
    const project = withSourcePlugin(python).write({ 'e.bst': written });
    expect((await track(project)).errors).toEqual([]);
    expect(textOf(project, 'e.bst')).toBe(written.replace('old', '1.10'));
    expect(await track(project)).toMatchObject({ changes: [], errors: [] });
  });

  test('writes to project.refs if the project keeps its refs there', async () => {
    const project = withSourcePlugin(python, {}, { settings: { 'ref-storage': 'project.refs' } });
    const before = textOf(project, 'e.bst');
    expect((await track(project)).errors).toEqual([]);
    expect(textOf(project, 'e.bst')).toBe(before);
    expect(await project.files('e.bst')).toEqual({ word: '1.10' });
  });
});

describe('downloads', () => {
  test('a wrong file moves on to the next address of the alias', async () => {
    const [wrong, right] = [await serveFiles({ a: 'wrong' }), await serveFiles({ a: 'right' })];
    const settings = { aliases: { up: right }, mirrors: [{ name: 'm', aliases: { up: [wrong] } }] };
    const project = withSourcePlugin(DOWNLOAD, { url: 'up:a', ref: sha256('right') }, { settings });
    expect(await project.files('e.bst')).toEqual({ download: 'right' });
  });

  test('an address may be one of FTP', async () => {
    const settings = { aliases: { up: `ftp://127.0.0.1:${await ftpServer()}/pub/` } };
    const project = withSourcePlugin(DOWNLOAD, { url: 'up:a%20b', ref: sha256('content') }, { settings });
    expect(await project.files('e.bst')).toEqual({ download: 'content' });
  });

  test('a slow one does not hold up another', async () => {
    // Neither request is answered before both have arrived.
    const waiting = [];
    const address = await serve((_, response) => {
      if (waiting.push(response) === 2) for (const each of waiting) each.end('same');
    });
    const python = sourcePlugin(`
      def fetch(self):
          from urllib.request import urlopen
          urlopen("${address}").read()`);
    const project = withSourcePlugin(python, undefined, {
      files: { 'f.bst': { kind: 'import', sources: [{ kind: 'mine', ref: 'two' }] } },
    });
    expect((await project.build(['e.bst', 'f.bst'])).errors).toEqual([]);
  });

  test('two sources with one URL are not staged at the same time', async () => {
    const python = sourcePlugin(`
      def stage(self, directory):
          lock = os.path.join(self.get_mirror_directory(), "lock")
          os.mkdir(lock)
          time.sleep(0.3)
          os.rmdir(lock)
          super().stage(directory)`);
    const files = { 'f.bst': { kind: 'import', sources: [{ kind: 'mine', ref: 'two', url: 'same' }] } };
    const project = withSourcePlugin(python, { ref: 'one', url: 'same' }, { files });
    expect((await project.build(['e.bst', 'f.bst'])).errors).toEqual([]);
  });

  test('an error that the plugin calls temporary is tried again', async () => {
    const python = sourcePlugin(`
      tries = 0
      def fetch(self):
          Mine.tries += 1
          if Mine.tries == 1:
              raise SourceError("not now", temporary=True)`);
    expect((await withSourcePlugin(python).build('e.bst', { networkRetries: 0 })).errors).toMatchObject([
      { message: 'not now' },
    ]);
    expect(await withSourcePlugin(python).files('e.bst', { networkRetries: 1 })).toEqual({ word: 'one' });
  });

  test('a mirror plugin gives the addresses of a built-in source', async () => {
    const asked = [];
    const address = await serveFiles({ 'up/a': 'text' }, asked);
    const project = new TestProject({
      'project.conf': conf({
        aliases: { up: `${address}gone/` },
        plugins: [{ origin: 'local', path: '.', 'source-mirrors': ['mine'] }],
        mirrors: [{ name: 'm', kind: 'mine', config: { base: address } }],
      }),
      'mine.py': subclassPlugin(
        'SourceMirror',
        `
        def configure(self, node):
            self.base = node.get_str("base")
            self.set_supported_aliases(["up"])
        def translate_url(self, *, alias, alias_url, source_url, extra_data):
            return f"{self.base}{alias}/{source_url}"`,
      ),
      'e.bst': { kind: 'import', sources: [{ kind: 'remote', url: 'up:a', ref: sha256('text') }] },
    });
    expect(await project.files('e.bst')).toEqual({ a: 'text' });
    expect(asked).toEqual(['/up/a']);
  });
});

test("source info is the plugin's, without the login in its address", async () => {
  const settings = { aliases: { up: 'https://me:secret@example.com/' } };
  const project = withSourcePlugin(DOWNLOAD, { url: 'up:a-1.2.tar', ref: sha256('') }, { settings });
  expect((await project.element('e.bst')).sourceInfo).toEqual([
    {
      kind: 'mine',
      url: 'https://example.com/a-1.2.tar',
      medium: 'remote-file',
      'version-type': 'sha256',
      version: sha256(''),
      'version-guess': '1.2',
    },
  ]);
});
