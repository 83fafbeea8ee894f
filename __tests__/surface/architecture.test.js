import fs from 'node:fs';
import path from 'node:path';
import { codeIn, tableOf, textOf } from '../support/manual.js';
import { REPOSITORY } from '../support/processes.js';

const PAGE = 'docs/architecture.md';

test('each name that the architecture page gives with a file is in that file', () => {
  const mentions = [...textOf(PAGE).matchAll(/`(\w+)`\s+\(`([\w/-]+\.ts)`\)/g)];
  const isThere = ([, name, file]) =>
    fs.existsSync(path.join(REPOSITORY, 'src', file)) &&
    new RegExp(String.raw`\b${name}\b`).test(textOf(`src/${file}`));
  expect(mentions.length).toBeGreaterThan(30);
  expect(mentions.filter((each) => !isThere(each)).map(([whole]) => whole)).toEqual([]);
});

test('its table has every folder of the source', () => {
  const listed = tableOf(PAGE, 'Folder').flatMap(([first]) => codeIn(first).map((name) => name.replace('/', '')));
  expect(listed.sort()).toEqual(fs.readdirSync(path.join(REPOSITORY, 'src')).sort());
});
