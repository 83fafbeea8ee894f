import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { findProgram } from '../../src/host/programs.js';
import { resultsService } from '../support/github.js';
import { action, cli } from '../support/processes.js';
import { BUSYBOX, imports, runs, TestProject } from '../support/project.js';

const MARKUP = '</script><img src=x onerror="window.ran = true">';
const FILES = {
  'library.bst': imports('library'),
  'library/usr/lib/libx.so.1': Buffer.alloc(30_000),
  'library/usr/include/x.h': Buffer.alloc(10_000),
  'app.bst': imports('app', { depends: ['library.bst'] }),
  'app/usr/bin/app': Buffer.alloc(20_000),
  'image.bst': { kind: 'compose', 'build-depends': ['app.bst'] },
};

let browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: findProgram('chromium'), args: ['--disable-gpu'] });
});
afterAll(() => browser.close());

/** `trouble` gathers errors, and requests for anything but the page. */
async function open(file, colorScheme = 'light') {
  const page = await browser.newPage({ colorScheme });
  const trouble = [];
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('console', (message) => trouble.push(message.text()));
  await page.goto(pathToFileURL(file).href);
  page.on('request', (request) => trouble.push(request.url()));
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  return { page, trouble, press, shown: () => page.locator('.details h3').textContent() };
}

async function pageOf(files) {
  const project = new TestProject(files);
  await project.build();
  expect(await cli(project, ['report'])).toMatchObject({ code: 0, stdout: 'Wrote compositor-report.html\n' });
  return path.join(project.directory, 'compositor-report.html');
}

test('it has a treemap to scale, a timeline and traits, and is usable by keyboard', async () => {
  const { page, trouble, press, shown } = await open(await pageOf(FILES));
  const areaOf = (name) =>
    page
      .getByRole('button', { name })
      .boundingBox()
      .then(({ width, height }) => width * height);
  expect((await areaOf('library.bst, runtime: 30.0 kB')) / (await areaOf('library.bst, devel: 10.0 kB'))).toBeCloseTo(
    3,
    0,
  );
  expect(await page.getByRole('button', { name: /: building for/ }).count()).toBe(3);

  await press('Tab', 'Tab', 'Tab', 'End', 'Enter');
  expect(await shown()).toBe('app.bst');
  await press('ArrowDown', 'ArrowRight', 'ArrowRight');
  expect(await shown()).toBe('image.bst!/usr');
  await press('/', ...'libx', 'Enter');
  expect(await shown()).toBe('image.bst!/usr/lib/libx.so.1');
  await press('Tab', 'Tab', 'Enter');
  expect(await shown()).toBe('library.bst');
  expect(await page.locator('.details').textContent()).toContain('kindimport');
  expect(trouble).toEqual([]);
});

test('it is light or dark as the system is, until the button is pressed', async () => {
  const file = await pageOf(FILES);
  const brightness = ({ page }) =>
    page.evaluate(() => Number(/\d+/.exec(globalThis.getComputedStyle(globalThis.document.body).backgroundColor)));
  const [light, dark] = [await open(file, 'light'), await open(file, 'dark')];
  expect([(await brightness(light)) > 200, (await brightness(dark)) < 50]).toEqual([true, true]);
  await dark.press('Tab', 'Enter');
  expect(await brightness(dark)).toBe(await brightness(light));
});

test("the Action uploads it after a failure too, and users' text stays text", async () => {
  const service = await resultsService();
  const project = new TestProject({
    ...FILES,
    ...BUSYBOX,
    'app/usr/<img src=x onerror=alert(1)>': '',
    'broken.bst': runs(`echo '${MARKUP}'; false`, { 'build-depends': ['image.bst'] }),
    'traits/loud.mjs': `export default class { static canBind = (name) => name === 'image.bst'; info() { return '${MARKUP}'; } }`,
  });
  const run = { GITHUB_SERVER_URL: 'https://github.com', GITHUB_REPOSITORY: 'o/r', GITHUB_RUN_ID: '7' };
  const { code, outputs, summary } = await action(
    project,
    { page: 'true', traits: 'traits', cache: 'off' },
    { ...service.job(), ...run },
  );
  expect([code, service.artifacts[0].name]).toEqual([1, 'compositor-report.html']);
  expect(service.artifacts[0].bytes.equals(fs.readFileSync(outputs.page))).toBe(true);
  expect(summary).toContain('[The full report](<https://github.com/o/r/actions/runs/7/artifacts/1>)');

  const { page, trouble, press } = await open(outputs.page);
  for (const place of ['.finding.error pre', '.details'])
    expect(await page.locator(place).textContent()).toContain(MARKUP);
  expect(await page.locator('pre.log').textContent()).toContain(`\n${MARKUP}`);
  await press('/', ...'alert');
  expect(await page.getByRole('treeitem').textContent()).toContain('<img src=x');
  expect([await page.locator('img').count(), trouble]).toEqual([0, []]);
});

test('with 1,000 elements, each can be found and the page stays small', async () => {
  const names = Array.from({ length: 1000 }, (_, index) => `e${index}`);
  const file = await pageOf({
    ...Object.fromEntries(names.map((name) => [`${name}.bst`, imports(`files/${name}`)])),
    ...Object.fromEntries(names.map((name, index) => [`files/${name}/usr/bin/${name}`, 'x'.repeat(100 + index)])),
    'image.bst': { kind: 'compose', 'build-depends': names.map((name) => `${name}.bst`) },
  });
  expect(fs.statSync(file).size).toBeLessThan(2_000_000);
  const { page, trouble, press, shown } = await open(file);
  await page.locator('.cell').first().waitFor();
  expect(await Promise.all(['.cell', '.bar', '[role=treeitem]'].map((each) => page.locator(each).count()))).toEqual([
    1000, 1001, 1002,
  ]);
  await press('/', ...'e777.bst', 'Enter');
  expect([await shown(), await page.getByRole('status').textContent(), trouble]).toEqual(['e777.bst', '1 result', []]);
}, 120_000);

test("elements are grouped by folder, list what needs them, and have the terminal's critical path", async () => {
  const project = new TestProject({
    ...BUSYBOX,
    'libs/z.bst': runs('sleep 0.2'),
    'libs/y.bst': runs('true'),
    'apps/a.bst': runs('true', { 'build-depends': ['libs/z.bst', 'libs/y.bst'] }),
  });
  const { stderr } = await cli(project, ['build', '--page', 'page.html']);
  const { page, press } = await open(path.join(project.directory, 'page.html'));
  expect(await page.locator('.tree .name').allTextContents()).toEqual(['test', 'apps', 'libs', 'base.bst']);
  expect(stderr).toContain(`\n${(await page.locator('.path').textContent()).replaceAll('→', '->')}\n`);
  await press('/', ...'z.bst', 'Enter');
  expect(await page.locator('.details').textContent()).toContain('needed to buildapps/a.bst');
});
