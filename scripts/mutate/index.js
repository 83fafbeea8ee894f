// Mutation testing: plants small bugs one at a time, and counts how many the quick tests catch.
// Stryker makes the mutants (instrument.js), parts.js says where, and harness.js runs the tests that reach each one.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { filesOf, instrumentInto, REPOSITORY } from './instrument.js';
import { PARTS, SKIPPED_TESTS, THREAD_STARTERS } from './parts.js';
import { runTests } from './run-tests.js';

const USAGE = `Usage: npm run mutate -- [options] [TEST...]
  --count N    The size of the sample (300)
  --seed TEXT  Chooses the sample (1)
  --seconds N  The most test time for one mutant. Tests beyond it are not run. (30)
  --again      Runs only the mutants that the last run did not catch. The source must be unchanged.
  TEST         Uses only these files or folders under __tests__/, such as store/store.test.js`;
const RESULTS = path.join(REPOSITORY, 'coverage/mutants.json');

const { values: options, positionals: chosenTests } = parseArgs({
  allowPositionals: true,
  options: {
    count: { type: 'string', default: '300' },
    seed: { type: 'string', default: '1' },
    seconds: { type: 'string', default: '30' },
    again: { type: 'boolean' },
    help: { type: 'boolean' },
  },
});

const isCaught = ({ status }) => status === 'failed' || status === 'timed out';
const fileOf = ({ place }) => place.slice(0, place.indexOf(':'));
const oneLine = (code) => code.replace(/\s+/g, ' ').slice(0, 100);
const lineOf = ({ status, place, original, replacement }) =>
  `${status}: ${place}  ${oneLine(original)}  ->  ${oneLine(replacement)}`;

function sampleOf(mutants) {
  const rankOf = ({ place, replacement }) =>
    createHash('sha256').update(`${options.seed} ${place} ${replacement}`).digest().readUIntBE(0, 6);
  const ranks = new Map(mutants.map((mutant) => [mutant, rankOf(mutant)]));
  return mutants.toSorted((a, b) => ranks.get(a) - ranks.get(b)).slice(0, Number(options.count));
}

function lastSample(mutants) {
  const sample = JSON.parse(fs.readFileSync(RESULTS, 'utf8'));
  const places = new Map(mutants.map(({ id, place }) => [id, place]));
  if (sample.some(({ id, place }) => places.get(id) !== place))
    throw new Error('the source has changed since the last run, so --again cannot find its mutants');
  return sample;
}

/** Runs the tests without a mutant. Returns those that pass, each with its time and the mutants that it reaches. */
async function measure(copy, files) {
  const tests = [];
  for (const file of files) {
    const { results, coveredOnLoad } = await runTests(copy, [{ file }]);
    if (!coveredOnLoad) throw new Error(`${file} does not run to its end without a mutant`);
    for (const result of results)
      if (result.failure === undefined)
        tests.push({ ...result, covered: new Set([...result.covered, ...coveredOnLoad]) });
      else
        console.error(`Left out, as it fails without a mutant: ${file}: ${result.title}: ${oneLine(result.failure)}`);
  }
  return tests;
}

/**
 * The tests that are likeliest to catch a mutant go first: those that run the most of its file's rarely run code, for
 * their time. `neighbours` are the ids of all mutants in that file.
 */
function ranked(tests, neighbours) {
  const scores = new Map(tests.map((test) => [test, 0]));
  for (const id of neighbours) {
    const reaching = tests.filter(({ covered }) => covered.has(id));
    for (const test of reaching) scores.set(test, scores.get(test) + 1 / reaching.length / Math.sqrt(test.ms));
  }
  return tests.toSorted((a, b) => scores.get(b) - scores.get(a));
}

async function tryMutant(copy, { id }, tests) {
  const reaching = tests.filter(({ covered }) => covered.has(id));
  if (reaching.length === 0) return { status: 'not reached' };
  const chosen = [];
  let left = options.seconds * 1000;
  for (const test of reaching) {
    if (test.ms > left && chosen.length > 0) continue;
    chosen.push(test);
    left -= test.ms;
  }
  const { results, hasTimedOut, coveredOnLoad } = await runTests(copy, chosen, id);
  const failed = results.find(({ failure }) => failure !== undefined);
  if (!failed && coveredOnLoad) return { status: 'survived', testsNotRun: reaching.length - chosen.length };
  const { file, title, failure = 'the process ended' } = failed ?? chosen[results.length] ?? chosen.at(-1);
  // A test that fails only now and then has caught nothing, so a failure has to repeat.
  const catcher = failed && chosen[results.indexOf(failed)];
  if (catcher && (await runTests(copy, [catcher], id)).results[0]?.failure === undefined) {
    console.error(`Failed only once: ${file}: ${title}`);
    return tryMutant(
      copy,
      { id },
      tests.filter((each) => each !== catcher),
    );
  }
  return hasTimedOut ? { status: 'timed out', file, title } : { status: 'failed', file, title, failure };
}

function printSummary(sample, total) {
  const share = (mutants) => {
    const caught = mutants.filter(isCaught).length;
    return `${caught} of ${mutants.length} (${((100 * caught) / (mutants.length || 1)).toFixed(1)}%)`;
  };
  const count = (status) => sample.filter((mutant) => mutant.status === status).length;
  const missed = sample.filter((mutant) => !isCaught(mutant)).sort((a, b) => a.id - b.id);
  for (const mutant of missed) console.log(lineOf(mutant));
  for (const part of Object.keys(PARTS)) console.log(`${part}: ${share(sample.filter((each) => each.part === part))}`);
  console.log(`Caught ${share(sample)}, in a sample of ${total} mutants.`);
  console.log(`Caught: ${count('failed')} failed a test, and ${count('timed out')} timed out.`);
  console.log(`Not caught: ${count('survived')} survived, and no test reached ${count('not reached')}.`);
}

async function mutate(copy) {
  const mutants = await instrumentInto(copy);
  const sample = options.again ? lastSample(mutants) : sampleOf(mutants);
  const pending = sample.filter((mutant) => !isCaught(mutant));
  const testFiles = (names) => filesOf(path.join(copy, '__tests__'), names, '.test.js');
  const allowed = testFiles(chosenTests.length > 0 ? chosenTests : ['.']).filter(
    (file) => !SKIPPED_TESTS.includes(file),
  );
  const filesByPart = new Map(
    pending.map(({ part }) => [part, testFiles(PARTS[part].tests).filter((file) => allowed.includes(file))]),
  );
  const tests = await measure(copy, new Set([...filesByPart.values()].flat()));
  const idsIn = (file) => mutants.filter((each) => fileOf(each) === file).map(({ id }) => id);
  for (const [thread, starter] of Object.entries(THREAD_STARTERS)) {
    const [inThread, inStarter] = [idsIn(thread), idsIn(starter)];
    for (const { covered } of tests)
      if (inStarter.some((id) => covered.has(id))) for (const id of inThread) covered.add(id);
  }
  fs.mkdirSync(path.dirname(RESULTS), { recursive: true });
  for (const [index, mutant] of pending.entries()) {
    const own = tests.filter(({ file }) => filesByPart.get(mutant.part).includes(file));
    const outcome = await tryMutant(copy, mutant, ranked(own, idsIn(fileOf(mutant))));
    // With fewer tests than the last run, a survivor may not be reached. It is still a survivor.
    if (outcome.status !== 'not reached' || !mutant.status) Object.assign(mutant, outcome);
    console.error(`${index + 1}/${pending.length} ${mutant.status}: ${mutant.place}`);
    fs.writeFileSync(RESULTS, JSON.stringify(sample, null, 2));
  }
  printSummary(sample, mutants.length);
}

if (options.help) console.log(USAGE);
else {
  const copy = fs.mkdtempSync(path.join(os.tmpdir(), 'compositor-mutants-'));
  process.on('exit', () => fs.rmSync(copy, { recursive: true }));
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
  await mutate(copy);
}
