import markdownIt from 'markdown-it';
import { formatBytes, formatSeconds } from '../../src/diagnostics/wording.js';
import { annotationsOf } from '../../src/report/annotations.js';
import { renderComment } from '../../src/report/change-markdown.js';
import { criticalPathOf } from '../../src/report/critical-path.js';
import { renderSummary } from '../../src/report/summary.js';
import { renderDiagnostic, renderReport, terminalStyle } from '../../src/report/terminal.js';

const REPORT = {
  command: 'build',
  outcome: 'failure',
  project: 'p',
  seconds: 1,
  errors: [],
  warnings: [],
  composites: [],
  caches: [],
  elements: [],
};
const error = (more) => ({ severity: 'error', code: 'missing-file', message: 'message', ...more });
const element = (name, more) => ({
  name,
  icons: [],
  status: 'built',
  seconds: 1,
  bytes: 1,
  buildDependencies: [],
  runtimeDependencies: [],
  spans: [
    { activity: 'fetching', start: 0, end: 100 },
    { activity: 'building', start: 100, end: 100 + (more?.seconds ?? 1) },
  ],
  ...more,
});

test('an error shows its line, underlined, and a hint', () => {
  const place = {
    file: 'app.bst',
    path: '/w/elements/app.bst',
    line: 4,
    column: 3,
    endColumn: 10,
    excerpt: '- zlb.bst',
  };
  expect(renderDiagnostic(error({ ...place, hint: 'did you mean "zlib.bst"?' }), terminalStyle(false, '/w'))).toBe(
    [
      'elements/app.bst:4:3: error[missing-file]: message',
      '  4 | - zlb.bst',
      '    |   ^^^^^^^',
      '  hint: did you mean "zlib.bst"?',
    ].join('\n'),
  );
});

test("users' text cannot steer a terminal or a runner", () => {
  const rendered = renderDiagnostic(
    error({ message: 'a\n::warning::b', details: ['\x1b[2Jc\r::d', 'e ##[error]f'] }),
    terminalStyle(false, '/'),
  );
  expect(rendered).toBe('error[missing-file]: a\n  : :warning::b\n  > c ::d\n  > e ## [error]f');
});

const html = (summary) => markdownIt({ html: true }).render(summary);
const tagsOf = (summary) => html(summary).match(/<[^>]*>/g);

test.each([
  '<img src=x> [a](b) ![c](d)',
  '</details>\n\n# h',
  '```\n| a | *b* _c_ ~~d~~',
  '- x',
  '1. x',
  '"]; click n0 call x() %%{init}%%',
])('%j stays text in every part of the summary', (words) => {
  const summaryWith = (text) =>
    renderSummary(
      {
        ...REPORT,
        project: text,
        errors: Array.from({ length: 11 }, () =>
          error({ code: text, file: text, message: text, hint: text, details: [text] }),
        ),
        composites: [{ element: text, folder: text }],
        caches: [{ name: text, restored: {}, saved: {}, note: text }],
        criticalPath: { seconds: 1, elements: [text] },
        elements: [
          element('a.bst', {
            icons: [text],
            overrides: [text],
            traits: [{ name: text, info: text, data: { [text]: text } }],
          }),
          element(text, {
            buildDependencies: ['a.bst'],
            domains: [{ domain: text, keptFiles: 1, keptBytes: 1, droppedFiles: 0, droppedBytes: 0 }],
          }),
        ],
      },
      '/',
    );
  expect(tagsOf(summaryWith(words))).toEqual(tagsOf(summaryWith('plain')));
  expect(summaryWith(words)).toMatch(/^ {2}n1\["([\w ./-]|#\d+;)*"\]:::critical$/m);
});

test('the graph has what was rebuilt, joined through what was not, and the critical path counts run-time dependencies', () => {
  const elements = [
    element('base.bst', { seconds: 5 }),
    element('quick.bst', { seconds: 1 }),
    element('stack.bst', { status: 'cached', seconds: 0, runtimeDependencies: ['base.bst'] }),
    element('app.bst', { seconds: 2, buildDependencies: ['stack.bst', 'quick.bst'] }),
    element('image.bst', { status: 'failed', seconds: 1, buildDependencies: ['app.bst', 'base.bst'] }),
  ];
  const criticalPath = criticalPathOf(elements);
  expect(criticalPath).toEqual({ seconds: 8, elements: ['base.bst', 'app.bst', 'image.bst'] });
  const summary = renderSummary({ ...REPORT, elements, criticalPath }, '/');
  expect(summary).toContain('The critical path took **8.0 s** of 9.0 s of building');
  expect(summary).toContain('n3["image #183; failed"]:::failed\n  n0 --> n2\n  n1 --> n2\n  n2 --> n3\n  classDef');
});

test('a summary of 10,000 elements fits, with every part at its largest, and keeps the failure', () => {
  const long = 'é/'.repeat(2000);
  const nameOf = (index) => `${'long/'.repeat(20)}${index}.bst`;
  const many = (make) => Array.from({ length: 10_000 }, (_, index) => make(index));
  const domains = [{ domain: long, keptFiles: 1, keptBytes: 1, droppedFiles: 0, droppedBytes: 0 }];
  const more = { overrides: [long], domains, traits: [{ name: 't', info: long, data: {} }] };
  const elements = [
    ...many((index) => element(nameOf(index), { ...more, buildDependencies: index ? [nameOf(index - 1)] : [] })),
    element('bad.bst', { status: 'failed' }),
  ];
  const findings = (severity) => many(() => error({ severity, message: long, details: Array(20).fill(long) }));
  const report = {
    ...REPORT,
    elements,
    criticalPath: criticalPathOf(elements),
    errors: findings('error'),
    warnings: [...findings('warning'), ...findings('notice')],
  };
  const summary = renderSummary(report, '/');
  expect(Buffer.byteLength(summary)).toBeLessThan(2 ** 20);
  expect(summary).toMatch(/9,990 more[^]*bad #183; failed[^]*<code>bad\.bst[^]*more are in the JSON report/);
});

test('annotations stay within the limit, and count the rest', () => {
  const annotations = annotationsOf({ errors: Array.from({ length: 25 }, () => error()), warnings: [] }, '/');
  expect(annotations).toHaveLength(10);
  expect(annotations.at(-1).message).toMatch(/^16 more/);
});

test('a file outside the workspace is named in the message instead', () => {
  const [annotation] = annotationsOf(
    { errors: [error({ file: 'sdk.bst:a.bst', path: '/store/a.bst', line: 2 })], warnings: [] },
    '/w',
  );
  expect(annotation).toEqual({ severity: 'error', title: 'missing-file', message: 'message\nin sdk.bst:a.bst:2' });
});

test('sizes and times round to the next unit', () => {
  expect([0, 999, 1500, 999_999, 229e6].map(formatBytes)).toEqual(['0 B', '999 B', '1.5 kB', '1.0 MB', '229 MB']);
  expect([0.04, 59.99, 3725].map(formatSeconds)).toEqual(['0.0 s', '1 min 0 s', '1 h 2 min']);
});

test('what a cache did not get is named right below the verdict of a run that succeeded', () => {
  const nothing = { artifacts: 0, sources: 0, bytes: 0 };
  const unsaved = Array.from({ length: 12 }, (_, index) => `e${index}`);
  const caches = [
    { name: 'whole', restored: nothing, saved: nothing, unsaved: [] },
    { name: 'cut', restored: nothing, saved: nothing, unsaved },
  ];
  const report = { ...REPORT, outcome: 'success', caches };
  const line = 'Not saved to cut: e0, e1, e2, e3, e4, e5, e6, e7, e8, e9 and 2 more';
  expect(renderSummary(report, '/').split('\n\n')[2]).toBe(
    `> [!WARNING]\n> ${line}.<br>A later run may have to build them again.`,
  );
  expect(renderReport(report, terminalStyle(false, '/')).split('\n').slice(0, 3)).toEqual([
    'whole: restored nothing, saved nothing',
    'cut: restored nothing, saved nothing, could not save 12 artifacts',
    line,
  ]);
});

test('a plan whose shards have left work is marked as failed in the summary and in the comment', () => {
  const shards = [[{ elements: ['a.bst'], seconds: 1, left: ['a.bst'], builtSeconds: 0 }]];
  const report = { ...REPORT, command: 'plan', outcome: 'success', shards };
  expect(renderSummary(report, '/')).toMatch(/^## ❌ Build incomplete/);
  expect(renderComment(report)).toMatch(/^### ❌ Build incomplete/);
});
