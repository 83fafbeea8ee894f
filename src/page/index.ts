// The script of the HTML report. It runs in the browser, and report/page.ts embeds it with its data (data.ts).
// Start here: this file lays out the page from the panels in findings.ts, treemap.ts, timeline.ts and tree.ts.
import { catalogueOf } from './catalogue.js';
import type { PageData } from './data.js';
import { detailsOf } from './details.js';
import { button, h, panel } from './dom.js';
import { findingsPanel, logsPanel } from './findings.js';
import { timelinePanel } from './timeline.js';
import { AssetTree } from './tree.js';
import { sizePanel } from './treemap.js';

const data = JSON.parse(document.getElementById('data')?.textContent ?? '') as PageData;
const catalogue = catalogueOf(data);
const items = [...catalogue.values()];
const [root] = items;
if (!root) throw new Error('the report has no assets');

const details = h('div', { class: 'details', role: 'region', 'aria-label': 'Traits', tabindex: 0 });
const tree = new AssetTree(root, items, (item) => {
  const linkTo = (identifier: string) => (catalogue.has(identifier) ? goTo.bind(undefined, identifier) : undefined);
  details.replaceChildren(...detailsOf(item, data.findings, linkTo));
});

function goTo(identifier: string): void {
  const item = catalogue.get(identifier);
  if (!item) return;
  tree.reveal(item);
  tree.list.focus();
}

function switchTheme(): void {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  style.colorScheme = isDark ? 'light' : 'dark';
}

document.title = `${data.title}: Compositor report`;
document.body.append(
  h(
    'main',
    {},
    h(
      'header',
      {},
      h('h1', {}, data.title),
      data.verdict && h('span', { class: `verdict ${data.isSuccess ? 'good' : 'bad'}` }, data.verdict),
      h('span', { class: 'muted' }, data.tally),
      button({ class: 'theme' }, switchTheme, 'Light / dark'),
    ),
    data.notes.map((note) => h('p', { class: 'muted' }, note)),
    findingsPanel(data.findings),
    logsPanel(data.logs),
    sizePanel(data.images, goTo),
    timelinePanel(data, goTo),
    panel(
      'Assets',
      h('div', { class: 'toolbar' }, tree.search, tree.count),
      h('div', { class: 'browser' }, tree.list, details),
    ),
  ),
);
document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target === tree.search) return;
  event.preventDefault();
  tree.search.focus();
});
tree.reveal(catalogue.get(data.images[0]?.name ?? '') ?? root);
