// Runs chosen tests in one process, with as much of Jest's API as they use. Jest itself takes seconds to start and loads
// the source again for each test file, which is too slow for hundreds of mutants.
//
// The first argument is a JSON list of `{ file, index }`. An item without an index stands for all tests of the file.
// Results go to file descriptor 3, as lines of JSON. The caller ends the process at the first failure or time-out.
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect } from 'expect';
import { bind } from 'jest-each';
import { ModuleMocker } from 'jest-mock';

const send = (message) => fs.writeSync(3, `${JSON.stringify(message)}\n`);
const newBlock = (parent, name) => ({ parent, name, beforeAll: [], beforeEach: [], afterEach: [], covered: [] });
const stryker = (globalThis.__stryker__ = { mutantCoverage: { static: {}, perTest: {} } });
const testsByFile = new Map();
let block, declared;

function describe(name, body) {
  block = newBlock(block, name);
  body();
  block = block.parent;
}
const test = (name, body) => declared.push({ name, body, block });
const skip = Object.assign(() => {}, { each: () => () => {} });
for (const declare of [describe, test]) Object.assign(declare, { each: bind(declare, false), skip });
// Nothing needs cleaning up: the process has a /tmp and a process namespace of its own.
Object.assign(globalThis, { describe, test, expect, jest: new ModuleMocker(globalThis), afterAll() {} });
for (const hook of ['beforeAll', 'beforeEach', 'afterEach']) globalThis[hook] = (body) => block?.[hook].push(body);

async function testsOf(file) {
  if (!testsByFile.has(file)) {
    [block, declared] = [newBlock(), []];
    await import(pathToFileURL(`__tests__/${file}`));
    testsByFile.set(file, declared);
    block = undefined;
  }
  return testsByFile.get(file);
}

/** Returns the ids of the mutants whose code `work` ran. */
async function coverageOf(work) {
  const hits = (stryker.mutantCoverage.perTest.current = {});
  stryker.currentTestId = 'current';
  try {
    await work();
  } finally {
    stryker.currentTestId = undefined;
  }
  return Object.keys(hits);
}

async function runHooks(blocks, hook) {
  for (const body of blocks.flatMap((each) => each[hook])) await body();
}

async function runTest({ name, body, block: innermost }) {
  const blocks = [];
  for (let each = innermost; each; each = each.parent) blocks.unshift(each);
  const title = [...blocks.slice(1).map((each) => each.name), name].join(' ');
  const start = performance.now();
  try {
    for (const each of blocks.filter(({ beforeAll }) => beforeAll.length > 0)) {
      const begun = performance.now();
      each.covered = await coverageOf(() => runHooks([each], 'beforeAll'));
      Object.assign(each, { beforeAll: [], setUpMs: performance.now() - begun });
    }
    const covered = await coverageOf(async () => {
      await runHooks(blocks, 'beforeEach');
      try {
        await body();
      } finally {
        await runHooks(blocks.toReversed(), 'afterEach');
      }
    });
    const setUpMs = blocks.reduce((sum, each) => sum + (each.setUpMs ?? 0), 0);
    return {
      title,
      ms: performance.now() - start,
      setUpMs,
      covered: [covered, ...blocks.map((each) => each.covered)].flat(),
    };
  } catch (error) {
    return { title, failure: String(error?.message ?? error).slice(0, 300) };
  }
}

// Keeps a test that waits for ever from ending the process quietly.
setInterval(() => {}, 60_000);
for (const { file, index } of JSON.parse(process.argv[2])) {
  const tests = await testsOf(file);
  // A whole file runs backwards. A test that needs an earlier one then fails without a mutant, and is left out.
  for (const each of index === undefined ? [...tests.keys()].reverse() : [index]) {
    send({ type: 'start', file, index: each });
    send({ type: 'end', file, index: each, ...(await runTest(tests[each])) });
  }
}
send({ type: 'done', coveredOnLoad: Object.keys(stryker.mutantCoverage.static) });
process.exit();
