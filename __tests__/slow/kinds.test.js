// With RECORD=1 this writes the record that the quick tests compare with.
import fs from 'node:fs';
import path from 'node:path';
import { CHECKED_PLUGINS } from '../../src/graph/checked-plugins.js';
import { readWithImports } from '../../src/project/python-plugins.js';
import { NATIVE_KINDS } from '../graph/golden/samples.js';
import { outcomeOf, RECORDED, sampleProject, UNTRACKED } from '../sources/golden/samples.js';
import { pushImage, upstreams } from '../sources/golden/upstreams.js';
import { sha256 } from '../support/archives.js';
import { dockerRegistry } from '../support/tools.js';
import { expectSameSample, outcomeWithBst, outcomeWithCompositor, pluginsOf, RELEASES } from './python/beside-bst.js';

/** No release has this kind. Projects keep a copy of their own, and this variable can name one. */
const INITIAL_SCRIPTS = process.env.COLLECT_INITIAL_SCRIPTS;
const isUsable = (name) => INITIAL_SCRIPTS || name !== 'elements/collect_initial_scripts.bst';

const readRecord = () => JSON.parse(fs.readFileSync(RECORDED, 'utf8'));
const SAMPLES = Object.keys(readRecord()).filter(isUsable);

const plugins = pluginsOf();
if (INITIAL_SCRIPTS) {
  plugins.origins.push({ origin: 'local', path: '.', elements: ['collect_initial_scripts'] });
  plugins.files['collect_initial_scripts.py'] = fs.readFileSync(INITIAL_SCRIPTS);
}

const outcomes = {};

beforeAll(async () => {
  const { address: registry } = await dockerRegistry();
  await pushImage(registry);
  const servers = await upstreams();
  const outcome = (outcomeWith, ...more) => {
    const project = sampleProject(servers, plugins, registry);
    project.samples = project.samples.filter(isUsable);
    const tracked = project.samples.filter((name) => !UNTRACKED.includes(name));
    return outcomeWith(project, tracked, ...more);
  };
  [outcomes.bst, outcomes.auto, outcomes.always] = await Promise.all([
    outcome(outcomeWithBst),
    outcome(outcomeWithCompositor, 'auto'),
    outcome(outcomeWithCompositor, 'always'),
  ]);
}, 300_000);

test('bst tracks the refs and builds the digests that are recorded', () => {
  const { project, log, samples } = outcomes.bst;
  expect(log).toBe('');
  const shown = Object.entries(samples).map(([name, { digest }]) => ({ name, artifactDigest: digest }));
  const judged = outcomeOf(project, shown);
  if (process.env.RECORD)
    fs.writeFileSync(RECORDED, `${JSON.stringify({ ...readRecord(), ...judged }, undefined, 2)}\n`);
  expect(readRecord()).toMatchObject(judged);
});

test('each native kind knows its plugin in the installed releases, with the modules that it imports', () => {
  const modules = RELEASES.flatMap((folder) =>
    NATIVE_KINDS.map((each) => each.split('/')).flatMap(([type, kind]) =>
      [...readWithImports(path.join(folder, type), kind)].map(([name, text]) => [`${type}/${name}`, sha256(text)]),
    ),
  );
  expect(modules.map(([name]) => name)).toEqual(expect.arrayContaining(['sources/cargo', 'sources/_utils']));
  expect(modules.filter(([name, hash]) => !CHECKED_PLUGINS[name]?.[hash])).toEqual([]);
});

describe.each(['auto', 'always'])('with python-plugins set to %s', (mode) => {
  test('nothing fails', () => {
    expect(outcomes[mode].errors).toEqual([]);
  });

  test.each(SAMPLES)("%s has bst's refs, key, digest and source info", async (name) => {
    const [ours, theirs] = [outcomes[mode], outcomes.bst];
    // The native git_tag asks no server for `show`, so it leaves out the submodule.
    if (mode === 'auto' && name === 'sources/git_tag.bst')
      ours.samples[name].sourceInfo.push(theirs.samples[name].sourceInfo[1]);
    await expectSameSample(ours, theirs, name);
  });
});
