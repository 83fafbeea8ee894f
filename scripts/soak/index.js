// Replays commits of freedesktop-sdk on a small disk, with each sort of cache. docs/performance.md has the method.
//   npm run bundle -- cli && node scripts/soak/index.js FOLDER [--commits N] [--code BUILD] [--roomy] [budget] [registry] [faults]
// FOLDER is what ../shared/real-projects/setup made. BUILD is the `build/` of another commit, to measure that instead.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { writeFiles } from '../../__tests__/support/files.js';
import { enterOffline } from '../real-projects.js';
import { flatName, SoakProject } from './project.js';
import { shapeOf, uniformNumbers } from './shape.js';

const TARGET = 'flatpak-release-repo.bst';
const TOTAL_BYTES = 1e9;
const SHARES = { disk: 0.4, budget: 0.25 };
const REGISTRY = '127.0.0.1:5000';

const realProjects = enterOffline();
const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { commits: { type: 'string', default: '30' }, code: { type: 'string' }, roomy: { type: 'boolean' } },
});
const here = path.dirname(fileURLToPath(import.meta.url));
const code = path.resolve(flags.code ?? path.join(here, '../../build'));
const { elements, commits } = await shapeOf(realProjects, TARGET, Number(flags.commits));
const seconds = Object.fromEntries(elements.map((each) => [flatName(each.name), each.seconds]));
const hoursOf = (names) => names.reduce((total, name) => total + (seconds[name] ?? 0), 0) / 3600;
/** The target's digest after each commit, from the first run that got there. */
const digests = [];

/** What an unlimited cache leaves to build: each element with a new key. */
function unlimited(edited) {
  const [changed, changedWhenStaged] = [new Set(), new Set()];
  for (const { name, build, runtime } of elements) {
    if (edited.includes(name) || build.some((each) => changedWhenStaged.has(each))) changed.add(name);
    if (changed.has(name) || runtime.some((each) => changedWhenStaged.has(each))) changedWhenStaged.add(name);
  }
  return [...changed].map(flatName);
}

/** Runs one job on an empty store. Gives nothing if it was killed. */
async function job(scratch, settings, killAfterSeconds) {
  const disk = path.join(scratch, 'disk');
  writeFiles(scratch, { 'user.conf': { cachedir: disk }, 'disk/.empty': '' });
  const place = { directory: path.join(scratch, 'project'), config: path.join(scratch, 'user.conf') };
  const options = { ...place, targets: [flatName(TARGET)], sandbox: 'native', earlyCutoff: false, ...settings.options };
  const file = path.join(scratch, 'job.json');
  fs.writeFileSync(file, JSON.stringify({ code, folder: path.join(scratch, 'cache'), seconds, ...settings, options }));
  const size = Math.round(TOTAL_BYTES * (flags.roomy ? 2 : SHARES.disk));
  const script = `mount -t tmpfs -o size=${size},nr_inodes=0 tmpfs "$0" && exec "$@"`;
  const command = ['-Urm', 'sh', '-c', script, disk, process.execPath, path.join(here, 'job.js'), file];
  const limit = killAfterSeconds && { timeout: Math.round(1000 * killAfterSeconds), killSignal: 'SIGKILL' };
  const child = spawn('unshare', command, { stdio: ['ignore', 'pipe', 'inherit'], ...limit });
  const [output] = await Promise.all([text(child.stdout), once(child, 'close')]);
  return child.signalCode === 'SIGKILL' && limit ? undefined : JSON.parse(output);
}

/** `run(scratch)` gives the report for one commit. The first build is not counted. */
async function replay(title, run) {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'compositor-soak-'));
  fs.mkdirSync(path.join(scratch, 'cache'));
  const project = new SoakProject(path.join(scratch, 'project'), elements, {
    totalBytes: TOTAL_BYTES,
    readsInputs: true,
  });
  const [built, least, failures] = [[], [], []];
  for (const [number, edited] of [[], ...commits].entries()) {
    project.edit(edited);
    const report = await run(scratch);
    // An element that was evicted and built again counts twice.
    const names = report.elements.flatMap(({ name, spans = [] }) =>
      spans.flatMap(({ activity }) => (activity === 'building' ? name : [])),
    );
    const { artifactDigest } = report.elements.find(({ name }) => name === flatName(TARGET));
    const costOf = (list) => `${list.length} (${hoursOf(list).toFixed(1)} h)`;
    const warnings = new Set(report.warnings.map((each) => each.code));
    const progress = `${title}, commit ${number}: built ${costOf(names)} for ${costOf(unlimited(edited))}`;
    // The digest lets parts that ran in separate processes be compared.
    console.error(`${progress}, digest ${artifactDigest?.slice(0, 12) ?? 'none'}`, ...warnings);
    for (const error of report.errors) console.error(error);
    failures.push(...new Set(report.errors.map((each) => each.code)));
    if (report.errors.length === 0 && artifactDigest !== (digests[number] ??= artifactDigest))
      failures.push('A WRONG DIGEST');
    if (number === 0) continue;
    built.push(...names);
    least.push(...unlimited(edited));
  }
  fs.rmSync(scratch, { recursive: true });
  const [spent, needed] = [hoursOf(built), hoursOf(least)];
  const failed = [...new Set(failures)].map((each) => `${failures.filter((other) => other === each).length} ${each}`);
  const cells = [
    title,
    built.length,
    `${spent.toFixed(0)} h`,
    (spent / needed).toFixed(2),
    failed.join(', ') || 'none',
  ];
  console.log(`| ${cells.join(' | ')} |`);
}

const budget = TOTAL_BYTES * SHARES.budget;
const PARTS = {
  budget: () => replay('Actions cache', (scratch) => job(scratch, { budget })),

  async registry() {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'compositor-registry-'));
    const settings = { version: '0.1', http: { addr: REGISTRY }, storage: { filesystem: { rootdirectory: folder } } };
    writeFiles(folder, { 'config.yml': settings });
    const server = spawn('docker-registry', ['serve', `${folder}/config.yml`], { stdio: 'ignore' });
    await setTimeout(2000);
    const options = { cacheRegistry: `${REGISTRY}/soak` };
    await replay('Registry', (scratch) => job(scratch, { options })).finally(() => server.kill());
    execFileSync('rm', ['-rf', folder]);
  },

  /** Before each job that counts, one is killed and GitHub evicts a twentieth of the entries. Then the service has an outage. */
  faults() {
    const random = uniformNumbers(2);
    return replay('Actions cache with faults', async (scratch) => {
      await job(scratch, { budget }, 1 + 8 * random());
      const cache = path.join(scratch, 'cache');
      for (const key of fs.readdirSync(cache))
        if (random() < 0.05) fs.rmSync(path.join(cache, key), { recursive: true });
      const from = 30 * random();
      return job(scratch, { budget, outage: { from, to: from + 2 } });
    });
  },
};

const least = commits.flatMap(unlimited);
console.log(`${elements.length} elements, ${commits.length} commits\n`);
console.log('| Cache | Builds | Their made-up time | Ratio to an unlimited cache | Errors |\n|---|---|---|---|---|');
console.log(`| Unlimited, computed | ${least.length} | ${hoursOf(least).toFixed(0)} h | 1.00 | |`);
for (const name of positionals.length > 1 ? positionals.slice(1) : Object.keys(PARTS)) await PARTS[name]();
