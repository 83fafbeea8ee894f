// Tracks and builds two copies of a project, one with bst and one with Compositor, and gives outcomes of the same shape.
import fs from 'node:fs';
import path from 'node:path';
import { FAILSAFE_SCHEMA, load } from 'js-yaml';
import { checkout, trackRefs } from '../../../src/index.js';
import { run } from '../../support/processes.js';
import { readFiles, temporaryFolder } from '../../support/project.js';
import { TOOLS } from '../../support/tools-folder.js';
import { withBst } from '../../support/tools.js';

const bstEnvironment = withBst();
const VIRTUAL_ENV = path.dirname(bstEnvironment.PATH.split(':')[0]);
const lib = path.join(VIRTUAL_ENV, 'lib');
export const SITE_PACKAGES = path.join(lib, fs.readdirSync(lib)[0], 'site-packages');

// Both tools run plugins with the same Python, modules and programs.
Object.assign(process.env, bstEnvironment, { VIRTUAL_ENV, PYTHONPATH: path.join(TOOLS, 'python-modules') });

const FOLDERS = { sources: 'sources', elements: 'elements', 'source-mirrors': 'sourcemirrors' };

/** The kinds of one type that an installed package has. */
export function kindsIn(packageFolder, type) {
  const folder = path.join(packageFolder, FOLDERS[type]);
  const names = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
  return names.filter((name) => /^[a-z].*\.py$/.test(name)).map((name) => name.slice(0, -'.py'.length));
}

export const RELEASES = ['buildstream_plugins', 'buildstream_plugins_community'].map((name) =>
  path.join(SITE_PACKAGES, name),
);

/** Copies of the packages as local origins. If two have a kind of one name, the first gives it. */
export function pluginsOf(packageFolders = RELEASES) {
  const origins = packageFolders.flatMap((folder, index) =>
    Object.entries(FOLDERS).map(([type, name]) => {
      const taken = packageFolders.slice(0, index).flatMap((earlier) => kindsIn(earlier, type));
      const kinds = kindsIn(folder, type).filter((kind) => !taken.includes(kind));
      return kinds.length > 0 && { origin: 'local', path: `${path.basename(folder)}/${name}`, [type]: kinds };
    }),
  );
  const copies = packageFolders.map((folder) => [
    path.basename(folder),
    (copy) => fs.cpSync(folder, copy, { recursive: true }),
  ]);
  return { origins: origins.filter(Boolean), files: Object.fromEntries(copies) };
}

const parsed = (text) => load(text, { schema: FAILSAFE_SCHEMA });

/** For a field that a plugin has left as Python's None, bst prints "None" and Compositor nothing. */
const comparable = (records) =>
  JSON.parse(JSON.stringify(records).replaceAll(/,"extra-data":\{"ecosystem":"(None)?"\}/g, ''));

function bst(project, ...words) {
  const options = [
    '--no-colors',
    '--no-verbose',
    '--on-error',
    'continue',
    '-c',
    project.config,
    '-C',
    project.directory,
  ];
  return run('bst', [...options, ...words], { env: process.env });
}

/** An element's sources as tracking left them, and its entry in project.refs. */
function pinsOf(project, name) {
  const read = (file) => {
    const location = path.join(project.directory, file);
    // bst writes a boolean as `True`, and a native kind as `true`.
    return fs.existsSync(location) ? parsed(fs.readFileSync(location, 'utf8').replaceAll('True', 'true')) : {};
  };
  return { sources: read(name).sources, storedRefs: read('project.refs').projects?.test?.[name] };
}

/** `project.samples` are built, after `tracked` are tracked. `log` has what bst said if it failed. */
export async function outcomeWithBst(project, tracked) {
  const steps = [];
  // bst's go_module plugin can fail on git's index lock when two sources fetch one repository at once.
  const oneFetcher = ['--fetchers', '1'];
  if (tracked.length > 0) steps.push(await bst(project, ...oneFetcher, 'source', 'track', ...tracked));
  steps.push(await bst(project, ...oneFetcher, 'build', ...project.samples));
  const format = '\f%{name}\v%{full-key}\v%{state}\v%{artifact-cas-digest}\v%{source-info}';
  steps.push(await bst(project, 'show', '--deps', 'none', '--format', format, ...project.samples));
  const rows = steps.at(-1).stdout.split('\f').slice(1);
  const samples = rows.map((row) => {
    const [name, key, state, digest, sourceInfo] = row.split('\v');
    const built = {
      digest: state.trim() === 'cached' ? digest : undefined,
      sourceInfo: comparable(parsed(sourceInfo)),
    };
    return [name, { ...pinsOf(project, name), key, ...built }];
  });
  const log = steps.flatMap(({ code, stderr }) => (code === 0 ? [] : stderr)).join('');
  return { project, log, samples: Object.fromEntries(samples) };
}

export async function outcomeWithCompositor(project, tracked, pythonPlugins) {
  const steps = [];
  if (tracked.length > 0) steps.push(await trackRefs(project.options({ targets: tracked, pythonPlugins })));
  steps.push(await project.build(project.samples, { pythonPlugins, onError: 'continue' }));
  steps.push(await project.show(project.samples, { pythonPlugins, deps: 'none' }));
  const samples = steps
    .at(-1)
    .elements.map(({ name, key, artifactDigest, sourceInfo }) => [
      name,
      { ...pinsOf(project, name), key, digest: artifactDigest ?? undefined, sourceInfo: comparable(sourceInfo) },
    ]);
  const errors = steps.flatMap((step) => step.errors);
  return { project, pythonPlugins, errors, samples: Object.fromEntries(samples) };
}

/** Expects equal refs, keys, digests and source info. If the digests differ, the failure shows the files that do. */
export async function expectSameSample(ours, theirs, name) {
  const [our, their] = [ours.samples[name], theirs.samples[name]];
  expect(their.digest).toMatch(/^[\da-f]{64}\/\d+$/);
  if (our.digest !== undefined && our.digest !== their.digest) {
    const [destination, reference] = [temporaryFolder(), temporaryFolder()];
    const { project, pythonPlugins } = ours;
    await checkout(project.options({ target: name, destination, deps: 'none', integrate: false, pythonPlugins }));
    await bst(theirs.project, 'artifact', 'checkout', '--deps=none', '--no-integrate', '--directory', reference, name);
    expect(readFiles(destination)).toEqual(readFiles(reference));
  }
  expect(our).toEqual(their);
}
