import { collapsed, fenced, list, prose, section, table, text, withinBudget } from '../../src/report/markdown.js';
import { mermaidOf } from '../../src/report/mermaid.js';

test.each([
  ['a-b+c=d 1.5 note: x', 'a-b+c=d 1.5 note: x'],
  ['  - item', '&#45; item'],
  ['  12. item', '  12&#46; item'],
  ['step 12. item', 'step 12. item'],
  ['1.5', '1.5'],
  [':smile:', '&#58;smile:'],
  ['x'.repeat(1000), 'x'.repeat(1000)],
  ['x'.repeat(1001), `${'x'.repeat(1000)}…`],
])('text %# is escaped only where Markdown would read it', (raw, escaped) => {
  expect(text(raw)).toBe(escaped);
});

test("a message's backticks mark code", () => {
  expect(prose('set `a_b` first')).toBe('set <code>a&#95;b</code> first');
});

test('a fence is longer than any run of backticks inside it', () => {
  expect(fenced(['a', 'b'])).toBe('```text\na\nb\n```');
  expect(fenced(['```` and `'], 'sh')).toBe('`````sh\n```` and `\n`````');
});

test.each([
  [12, ['aa', 'é', 'cc']],
  [11, ['aa', 'é', '\n1 more are in the JSON report.']],
  [3, ['\n3 more are in the JSON report.']],
])('%i bytes hold the blocks %j', (budget, kept) => {
  expect(withinBudget(['aa', 'é', 'cc'], budget)).toEqual(kept);
});

test('an empty section, list or table is left out', () => {
  expect([section('Title', []), list([], 99), table(['a'], ['-'], [], 99, 'row')]).toEqual([[], [], []]);
  expect(section('Title', list(['a', 'b'], 99))).toEqual(['### Title', '- a\n- b']);
});

test('a table of more than 30 rows is folded', () => {
  const tableOf = (count) => table(['a', 'b'], ['-', '-:'], Array(count).fill('row'), 999, 'element');
  const [whole] = tableOf(30);
  expect(whole).toBe(`| a | b |\n| - | -: |${'\nrow'.repeat(30)}`);
  expect(tableOf(31)).toEqual(collapsed('31 elements', [`${whole}\nrow`]));
  expect(collapsed('Title', ['x'])).toEqual(['<details><summary>Title</summary>', 'x', '</details>']);
});

test('a flowchart has ids of its own, escaped labels, and only the styles that it uses', () => {
  const nodes = [{ name: 'a/b-1.bst' }, { name: 'end', label: 'say "😀"', style: 'waiting' }];
  const edges = [
    ['a/b-1.bst', 'end'],
    ['end', 'end', '==>'],
  ];
  expect(mermaidOf({ nodes, edges })).toEqual([
    'flowchart TD',
    '  n0["a/b-1.bst"]',
    '  n1["say #34;#128512;#34;"]:::waiting',
    '  n0 --> n1',
    '  n1 ==> n1',
    '  classDef waiting stroke-dasharray:4 3',
  ]);
});
