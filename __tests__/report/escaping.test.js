import { createHash } from 'node:crypto';
import MarkdownIt from 'markdown-it';
import { code, fenced, prose, row, text } from '../../src/report/markdown.js';
import { mermaidOf } from '../../src/report/mermaid.js';
import { renderPage } from '../../src/report/page.js';
import { printable } from '../../src/report/text.js';

const markdown = new MarkdownIt({ html: true });
const { escapeHtml } = markdown.utils;

test.each([
  '<img src=x>',
  '<!-- unclosed',
  '<div unclosed',
  '&amp; **bold** _it_ `code` ~~gone~~ \\*',
  '[link](to) ![image](from)',
  '# title',
  '> quote',
  '- item',
  '+ item',
  '12. item',
  '1) item',
])('Markdown shows %j as it is', (raw) => {
  expect(markdown.render(text(raw))).toBe(`<p>${escapeHtml(raw)}</p>\n`);
});

test('Markdown text has no `<`, which inside an HTML block would open a tag', () => {
  expect(text('a<b')).toBe('a&#60;b');
});

test('text cannot mention a user, name an issue, or become an emoji or a formula', () => {
  expect(text('@user #1 :smile: $x$')).toBe('&#64;user &#35;1 &#58;smile: &#36;x&#36;');
});

test('harmless punctuation stays readable', () => {
  expect(text('note: a-b + c = 1. Done (2) here')).toBe('note: a-b + c = 1. Done (2) here');
});

test('a `|` or a line break stays in its table cell', () => {
  expect(markdown.render([row('head'), row('-'), row(code('a|b\nc'))].join('\n'))).toContain(
    '<td><code>a|b c</code></td>',
  );
});

test('backticks mark code in our own sentences, and the code is escaped too', () => {
  expect(markdown.renderInline(prose('run `a <b>` *now*'))).toBe('run <code>a &lt;b&gt;</code> *now*');
});

test('no line can close its code block', () => {
  const lines = ['```', '`````', '<b>'];
  expect(markdown.render(fenced(lines))).toBe(
    `<pre><code class="language-text">${escapeHtml(lines.join('\n'))}\n</code></pre>\n`,
  );
});

test('a line is cut after 1000 characters', () => {
  const longest = 'x'.repeat(1000);
  expect([text(longest), text(`${longest}y`)]).toEqual([longest, `${longest}…`]);
});

test.each([
  ['\x1b[31mred\x1b[0m', 'red'],
  ['a\r\nb\u2028c\td', 'a  b c\td'],
  ['a ##[error]b', 'a ## [error]b'],
  ['::error::b', ': :error::b'],
  ['  ::error::b', '  : :error::b'],
  ['std::string', 'std::string'],
  [':a', ':a'],
])('%j is printed as %j', (raw, printed) => {
  expect(printable(raw)).toBe(printed);
});

test("the page's data cannot end its script element, and only the page's own script may run", () => {
  const data = { title: '</script><script>alert(1)</script><!--' };
  const page = renderPage(data, { script: 'start()', style: '' });
  const [, json] = /id="data">([^<]*)<\/script>\n<script type="module">start\(\)</.exec(page) ?? [];
  expect(JSON.parse(json)).toEqual(data);
  expect(page).toContain(`script-src 'sha256-${createHash('sha256').update('start()').digest('base64')}'`);
});

test('a Mermaid label cannot end its node, and only the styles in use are defined', () => {
  const nodes = [
    { name: 'a"] <b>', style: 'failed' },
    { name: 'b', label: 'dir/b-1.bst' },
  ];
  expect(mermaidOf({ nodes, edges: [['b', nodes[0].name]] })).toEqual([
    'flowchart TD',
    '  n0["a#34;#93; #60;b#62;"]:::failed',
    '  n1["dir/b-1.bst"]',
    '  n1 --> n0',
    expect.stringMatching(/^ {2}classDef failed stroke:/),
  ]);
});
