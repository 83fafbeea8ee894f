// A project that fetches, builds and captures many files, for the tests that disturb a store.
import { randomBytes } from 'node:crypto';
import { sha256, tarOf } from './archives.js';
import { cli } from './processes.js';
import { BUSYBOX, conf, runs, TestProject } from './project.js';
import { serveFiles } from './servers.js';

export const MEMBERS = Array.from({ length: 150 }, (_, index) => ({
  name: `src/${index % 7}/${index}`,
  text: randomBytes(index ? 2000 : 5e6),
}));
const ARCHIVES = {
  'src.tar': await tarOf(MEMBERS),
  'sub.tar': await tarOf([
    { name: 's/project.conf', text: 'name: sub\nmin-version: 2.0\n' },
    { name: 's/flags.yml', text: 'variables:\n  word: sound\n' },
  ]),
};
const up = await serveFiles(ARCHIVES);
const tar = (name) => [{ kind: 'tar', url: `up:${name}`, ref: sha256(ARCHIVES[name]) }];
export const FILES = {
  ...BUSYBOX,
  'project.conf': conf({ aliases: { up }, defaults: { targets: ['app.bst'] } }),
  'sub.bst': { kind: 'junction', sources: tar('sub.tar') },
  'lib.bst': runs('mkdir lib; cp -r %{build-root}/* lib; echo %{word} >word', {
    '(@)': 'sub.bst:flags.yml',
    sources: tar('src.tar'),
  }),
  'app.bst': {
    kind: 'script',
    'build-depends': ['base.bst', 'lib.bst'],
    config: { commands: ['cat /word /lib/*/* >%{install-root}/all'] },
  },
};

export const digestOf = (report) => report.elements.find(({ name }) => name === 'app.bst').artifactDigest;

/** The digest and the time of a build that nothing disturbs. */
export let right, milliseconds;

beforeAll(async () => {
  const started = performance.now();
  right = digestOf(JSON.parse((await cli(new TestProject(FILES), ['build', '--json'])).stdout));
  milliseconds = performance.now() - started;
});

export async function expectRightBuild(project) {
  const report = await project.build();
  expect({ errors: report.errors, digest: digestOf(report) }).toEqual({ errors: [], digest: right });
  return report;
}
