import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import { sha256, tarOf } from '../support/archives.js';
import { resultsService } from '../support/github.js';
import { cliCommand, REPOSITORY, run } from '../support/processes.js';
import { BUSYBOX, runs, temporaryFolder, TestProject, withStatus } from '../support/project.js';

const writes = (file, megabytes) => `dd if=/dev/urandom of=${file} bs=1M count=${megabytes}`;
const after = (...names) => ({ 'build-depends': names.map((name) => `${name}.bst`) });
const numbers = (count) => Array.from({ length: count }, (_, index) => index);

/** Runs a shell script with the project's store on a disk of 30 MB. In it, `"$@"` is the CLI. */
function onSmallDisk(project, script, env) {
  const disk = path.dirname(project.store);
  fs.mkdirSync(disk, { recursive: true });
  const command = cliCommand(project, '--sandbox', 'native');
  const mounted = `mount -t tmpfs -o size=30m tmpfs "$0"; ${script}`;
  return run('unshare', ['-Urm', 'sh', '-c', mounted, disk, ...command], { env: { ...process.env, ...env } });
}

async function build(files, words) {
  const { stdout } = await onSmallDisk(new TestProject({ ...BUSYBOX, ...files }), `"$@" ${words} --json`);
  return JSON.parse(stdout);
}

/** Gives the report of a job of the Action, with one builder, one fetcher and an empty store. */
async function actionOnSmallDisk(files, service, targets) {
  const project = new TestProject({ ...BUSYBOX, ...files }, { scheduler: { fetchers: 1 } });
  const folder = temporaryFolder('compositor-');
  await onSmallDisk(project, `: >"$GITHUB_OUTPUT"; "$1" "${REPOSITORY}/dist/action/index.js"`, {
    ...service.job(),
    RUNNER_TEMP: folder,
    GITHUB_OUTPUT: `${folder}/output`,
    INPUT_CONFIG: project.config,
    INPUT_DIRECTORY: project.directory,
    INPUT_BUILDERS: '1',
    INPUT_TARGETS: targets.join('\n'),
  });
  const [, file] = /^report<<.*\n(.*)$/m.exec(fs.readFileSync(`${folder}/output`, 'utf8'));
  return JSON.parse(fs.readFileSync(file, 'utf8'));
}

test('a chain whose artifacts and sources each outgrow the disk is built, each element once', async () => {
  const folder = temporaryFolder();
  const files = {};
  for (const index of numbers(10)) {
    const archive = await tarOf([{ name: 'top/data', text: randomBytes(3.5e6) }]);
    fs.writeFileSync(`${folder}/${index}.tar`, archive);
    files[`${index}.bst`] = runs(writes(`file-${index}`, 3), {
      ...(index > 0 && after(index - 1)),
      sources: [{ kind: 'tar', url: String(pathToFileURL(`${folder}/${index}.tar`)), ref: sha256(archive) }],
    });
  }
  const { errors, elements } = await build(files, 'build 9.bst');
  expect(errors).toEqual([]);
  expect(elements.map(({ spans }) => spans.filter(({ activity }) => activity === 'building').length)).toEqual(
    Array(11).fill(1),
  );
});

test('two builds that do not fit side by side are built one after the other', async () => {
  const hog = (name) => runs(`${writes('%{build-root}/big', 18)} 2>&1; sleep 1; echo ${name} >${name}`);
  const report = await build({ 'a.bst': hog('a'), 'b.bst': hog('b') }, '--builders 2 build a.bst b.bst');
  expect(report.errors).toEqual([]);
  expect(report.warnings).toContainEqual(expect.objectContaining({ code: 'disk-retry' }));
});

test('an artifact that no cache has gives way to a build that needs its room, and is built again', async () => {
  const files = {
    'kept.bst': runs(writes('kept', 10)),
    'small.bst': runs('echo >small', after('kept')),
    'hog.bst': runs(`${writes('%{build-root}/big', 22)}; echo >hog`, after('small')),
    'last.bst': runs('test -s /kept; test -e /hog', after('kept', 'hog')),
  };
  const { errors, elements } = await build(files, 'build last.bst');
  expect(errors).toEqual([]);
  const { spans } = elements.find(({ name }) => name === 'kept.bst');
  expect(spans.map(({ activity }) => activity)).toEqual(['building', 'building']);
});

test('a failure of another kind on a small disk costs nothing that the run still needs', async () => {
  const files = {
    'kept.bst': runs(writes('kept', 1)),
    'small.bst': runs('echo >small', after('kept')),
    'broken.bst': runs('false', after('small')),
    'slow.bst': runs('sleep 2; echo >slow', after('small')),
    'last.bst': runs('test -s /kept', after('kept', 'slow')),
  };
  const { errors, elements } = await build(files, '--on-error continue build broken.bst last.bst');
  expect(errors).toMatchObject([{ code: 'command-failed', element: 'broken.bst' }]);
  expect(elements.find(({ name }) => name === 'kept.bst').spans).toHaveLength(1);
});

test('a build that does not fit by itself fails, and leaves room for the next', async () => {
  const project = new TestProject({
    ...BUSYBOX,
    'huge.bst': runs(writes('big', 40)),
    'next.bst': runs(writes('f', 9)),
  });
  const { stdout } = await onSmallDisk(project, '"$@" build huge.bst --json; "$@" build next.bst --json');
  const reports = stdout.trim().split('\n');
  expect(reports.map((line) => JSON.parse(line).errors.map(({ code }) => code))).toEqual([['disk-full'], []]);
});

test('an output of more than half the disk is stored', async () => {
  const files = {
    'large.bst': runs(
      numbers(9)
        .map((index) => writes(index, 2))
        .join('; '),
    ),
  };
  expect((await build(files, 'build large.bst')).errors).toEqual([]);
});

test('an archive of small files that outgrows the disk fails, and leaves room for the next build', async () => {
  const archive = await tarOf(numbers(400).map((index) => ({ name: `top/${index}`, text: `${index} `.repeat(5e4) })));
  const file = path.join(temporaryFolder(), 'many.tar.gz');
  fs.writeFileSync(file, gzipSync(archive));
  const source = { kind: 'tar', url: String(pathToFileURL(file)), ref: sha256(fs.readFileSync(file)) };
  const project = new TestProject({
    ...BUSYBOX,
    'many.bst': { kind: 'import', sources: [source] },
    'next.bst': runs(writes('f', 9)),
  });
  const { stdout } = await onSmallDisk(project, '"$@" build many.bst --json; "$@" build next.bst --json');
  const reports = stdout.trim().split('\n');
  expect(reports.map((line) => JSON.parse(line).errors.map(({ code }) => code))).toEqual([['disk-full'], []]);
});

test('a command that only prints the words of a full disk costs the store nothing', async () => {
  const project = new TestProject({
    ...BUSYBOX,
    'other.bst': runs('echo >other'),
    'liar.bst': runs('echo No space left on device; false'),
  });
  await project.build('other.bst');
  expect(await project.build('liar.bst')).toMatchObject({ errors: [{ code: 'command-failed' }], warnings: [] });
  expect((await project.element('other.bst')).state).toBe('cached');
});

test('with a cache, what is needed later leaves the disk and comes back, and so can the results', async () => {
  const parts = numbers(8).map((index) => `part-${index}`);
  const files = {
    ...Object.fromEntries(parts.map((name) => [`${name}.bst`, runs(writes(name, 4))])),
    'gate.bst': runs('echo >gate', after(...parts.map((name) => `check-${name}`))),
    ...Object.fromEntries(parts.map((name) => [`check-${name}.bst`, runs(`echo >check-${name}`, after(name))])),
    ...Object.fromEntries(parts.map((name) => [`use-${name}.bst`, runs(`cp /${name} copy`, after(name, 'gate'))])),
  };
  const targets = parts.map((name) => `use-${name}.bst`);
  const report = await actionOnSmallDisk(files, await resultsService(), targets);
  expect(report).toMatchObject({ errors: [], caches: [{ saved: { artifacts: 26 } }] });
  expect(withStatus(report, 'built')).toHaveLength(26);
  const spans = report.elements.flatMap((element) => element.spans.map(({ activity }) => activity));
  expect(spans.filter((activity) => activity === 'building')).toHaveLength(26);
  expect(spans).toContain('restoring');
  expect(report.warnings).toContainEqual(
    expect.objectContaining({ message: expect.stringContaining('only in a cache') }),
  );
}, 120_000);

test('a dependency whose pack is gone is built again without the other inputs of its dependant on the disk', async () => {
  const parts = (name) => numbers(4).map((index) => `${name}-${index}`);
  const files = {
    ...Object.fromEntries([...parts('a'), ...parts('b')].map((name) => [`${name}.bst`, runs(writes(name, 4))])),
    'lost.bst': runs('echo >lost', after(...parts('b'))),
    'last.bst': runs('test -e /lost; test -e /a-0', after(...parts('a'), 'lost')),
  };
  const service = await resultsService();
  const job = (...names) => actionOnSmallDisk(files, service, after(...names)['build-depends']);
  for (const names of [parts('a'), parts('b'), ['lost']]) await job(...names);
  service.entries.splice(
    service.entries.findLastIndex(({ key }) => key.includes('-pack-')),
    1,
  );
  const report = await job('last');
  expect([report.errors, withStatus(report, 'built').sort()]).toEqual([[], ['last.bst', 'lost.bst']]);
  const startOf = (name) => report.elements.find((each) => each.name === name).spans.at(-1).start;
  expect(startOf('lost.bst')).toBeGreaterThan(startOf('last.bst'));
}, 120_000);

test.each([
  ['this container', ''],
  ['another container', 'unshare --pid --fork --kill-child --mount-proc'],
])('the files and the lock of a run that was killed in %s are not in the way', async (_, container) => {
  const project = new TestProject({
    ...BUSYBOX,
    'hog.bst': runs(`${writes('big', 20)}; echo >written; sleep 100`),
    'next.bst': runs(`${writes('%{build-root}/big', 20)}`),
  });
  const script = [
    `${container} "$@" build hog.bst >/dev/null 2>&1 &`,
    'until [ -n "$(find "$0" -name written)" ]; do sleep 0.1; done',
    'kill -9 $!; wait',
    'for folder in "$0"/compositor/tmp/*; do touch "$folder/alone"; done',
    '"$@" build next.bst --json; ls "$0/compositor/tmp"',
  ];
  const { stdout } = await onSmallDisk(project, script.join('\n'));
  expect(JSON.parse(stdout).errors).toEqual([]);
});
