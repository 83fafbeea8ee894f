// Tracks and checks out seeded random git histories here and in bst. HISTORIES=FIRST_SEED,COUNT runs others, or more of them.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { load } from 'js-yaml';
import { CLI, run } from '../support/processes.js';
import { conf, readFiles, stack, writeFiles } from '../support/project.js';
import { gitDaemon } from '../support/servers.js';
import { plainFolder, withBst } from '../support/tools.js';

const [FIRST_SEED, COUNT] = (process.env.HISTORIES ?? '0,12').split(',').map(Number);
const TAGS = ['v1.0', 'v1.0.0', 'v1.2', 'v1.10', 'v2.0-rc1', 'v2.0', 'release/3', 'Z9', 'latest'];
const PLUGINS = [
  { origin: 'pip', 'package-name': 'buildstream-plugins', sources: ['git'] },
  { origin: 'pip', 'package-name': 'buildstream-plugins-community', sources: ['git_repo', 'git_tag'] },
];

/** How `.gitmodules` may spell the submodule at `libs/sub`. */
const SPELLINGS = [
  (url) => `[submodule "sub"]\n\tpath = libs/sub\n\turl = ${url}\n`,
  (url) => `[submodule "a b"]\r\n  URL=${url}\r\n  Path=libs/sub/\r\n`,
  (url) => `# comment\n[submodule "x.y"] ; more\npath = ./libs/sub\nurl = ${url}\nbranch = main`,
  (url) => `[submodule "sub"]\npath = libs//sub\nurl = ${url}\n[submodule "gone"]\npath = gone\nurl = ${url}\n`,
  (url) => `[submodule "sub"]\npath = "libs/sub"\nurl = ${url}\n`,
  (url) => `[submodule "sub"]\npath = libs/sub # remark\nurl = ${url}\n`,
  (url) => `[submodule.sub]\npath = libs/sub\nurl = ${url}\n`,
];
const SOURCES = [
  { kind: 'git', track: 'main', 'ref-format': 'git-describe' },
  { kind: 'git_repo', track: 'main', 'ref-format': 'git-describe' },
  { kind: 'git_repo', track: 'v*', exclude: ['*rc*'], 'ref-format': 'git-describe' },
  { kind: 'git_tag', track: 'main' },
  { kind: 'git_tag', track: 'main', 'track-extra': ['side'], 'track-tags': true },
  { kind: 'git_tag', track: 'side', 'track-extra': ['main'], 'track-tags': true, match: ['v*'], exclude: ['*rc*'] },
];

const histories = fc.record({
  // Many commits share a time, and some are from before times had ten digits.
  commits: fc.array(
    fc.record({ parents: fc.array(fc.nat(), { minLength: 1, maxLength: 2 }), step: fc.constantFrom(0, 0, 60) }),
    {
      minLength: 2,
      maxLength: 9,
    },
  ),
  start: fc.constantFrom(1_600_000_000, 999_999_900),
  tags: fc.uniqueArray(fc.record({ name: fc.constantFrom(...TAGS), at: fc.nat(), isAnnotated: fc.boolean() }), {
    selector: ({ name }) => name,
    maxLength: 6,
  }),
  side: fc.nat(),
  spelling: fc.option(fc.constantFrom(...SPELLINGS), { freq: 3 }),
});

function makeRepository(folder, { commits, start, tags, side }, files = '') {
  const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;
  let time = start;
  const person = () => `T <t@example.com> ${time} +0000`;
  const mark = (number) => `:${1 + (number % commits.length)}`;
  const lines = commits.map(({ parents, step }, index) => {
    time += step;
    const [first, second] = index === 0 ? [] : new Set(parents.map((each) => mark(each % index)));
    const links = `${first ? `from ${first}\n` : ''}${second ? `merge ${second}\n` : ''}`;
    return `commit refs/heads/main\nmark ${mark(index)}\ncommitter ${person()}\n${data(`${index}`)}${links}M 644 inline ${index}\n${data(folder)}${files}`;
  });
  const tagged = [{ name: 'v0.1', at: 0 }, ...tags].map(({ name, at, isAnnotated }) =>
    isAnnotated
      ? `tag ${name}\nfrom ${mark(at)}\ntagger ${person()}\n${data(name)}`
      : `reset refs/tags/${name}\nfrom ${mark(at)}\n`,
  );
  const input = [...lines, ...tagged, `reset refs/heads/side\nfrom ${mark(side)}\n`].join('');
  const script = 'git init -q --bare -b main "$0" && cd "$0" && git fast-import --quiet --force && git rev-parse main';
  return execFileSync('sh', ['-c', script, folder], { input, encoding: 'utf8' }).trim();
}

test(
  'tracking picks the refs that bst picks, and they give its files',
  async () => {
    const upstream = plainFolder();
    const address = await gitDaemon(upstream);
    const elements = fc
      .sample(histories, { seed: FIRST_SEED, numRuns: COUNT, unbiased: true })
      .map((history, index) => {
        const [top, sub] = ['top', 'sub'].map((name) => path.join(upstream, `${name}-${index}`));
        const modules = history.spelling?.(`${address}sub-${index}`);
        const files =
          modules &&
          `M 160000 ${makeRepository(sub, history)} libs/sub\nM 644 inline .gitmodules\ndata ${modules.length}\n${modules}\n`;
        makeRepository(top, history, files);
        return [
          `${index}.bst`,
          { kind: 'import', sources: [{ ...SOURCES[index % SOURCES.length], url: `up:top-${index}` }] },
        ];
      });
    const names = elements.map(([name]) => name);

    async function resultOf(program, ...args) {
      const [folder, env] = [plainFolder(), withBst()];
      const settings = conf({ aliases: { up: address }, plugins: PLUGINS });
      writeFiles(folder, { 'project.conf': settings, 'all.bst': stack(...names), ...Object.fromEntries(elements) });
      for (const words of [['track'], ['checkout', '--directory', `${folder}/out`]]) {
        const { code, stderr } = await run(
          program,
          [...args, '-C', folder, 'source', ...words, '--deps', 'all', 'all.bst'],
          { env },
        );
        if (code !== 0) throw new Error(stderr.slice(-3000));
      }
      execFileSync('find', ['out', '-name', '.git', '-prune', '-exec', 'rm', '-rf', '{}', '+'], { cwd: folder });
      const refs = names.map((name) => [name, load(fs.readFileSync(path.join(folder, name), 'utf8')).sources[0].ref]);
      return { refs: Object.fromEntries(refs), files: readFiles(`${folder}/out`) };
    }
    const [theirs, ours] = await Promise.all([resultOf('bst'), resultOf(process.execPath, CLI)]);
    expect(Object.keys(theirs.files).some((name) => name.includes('libs/sub/'))).toBe(true);
    expect(ours).toEqual(theirs);
  },
  60_000 + 5000 * COUNT,
);
