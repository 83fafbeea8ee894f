import fs from 'node:fs';
import path from 'node:path';
import MarkdownIt from 'markdown-it';
import { REPOSITORY } from './processes.js';

export const PAGES = [
  'README.md',
  ...fs.readdirSync(path.join(REPOSITORY, 'docs')).map((name) => `docs/${name}`),
].filter((name) => name.endsWith('.md'));

export const textOf = (page) => fs.readFileSync(path.join(REPOSITORY, page), 'utf8');
export const tokensOf = (page) => new MarkdownIt().parse(textOf(page), {});
export const codeIn = (text) => [...text.matchAll(/`([^`]+)`/g)].map(([, code]) => code);

/** The tables whose first heading is this. A table is a list of rows, and a row is a list of cells. */
export function tablesOf(page, heading) {
  const tables = [];
  let cells;
  for (const { type, content } of tokensOf(page)) {
    if (type === 'table_open') tables.push([]);
    if (type === 'tr_open') tables.at(-1).push((cells = []));
    if (type === 'tr_close') cells = undefined;
    if (type === 'inline') cells?.push(content);
  }
  return tables.filter(([[first]]) => first === heading).map((rows) => rows.slice(1));
}

export const tableOf = (page, heading) => tablesOf(page, heading)[0];

export const blocksOf = (page) =>
  tokensOf(page).flatMap(({ type, info, content }) => (type === 'fence' ? { page, language: info, content } : []));
