import fc from 'fast-check';
import { dump } from 'js-yaml';
import { compose } from '../../src/document/compose.js';
import { Conditions } from '../../src/document/conditions.js';
import { readSimpleYaml } from '../../src/document/simple-yaml.js';
import { globMatcher } from '../../src/document/glob.js';
import { encodeKeyInput } from '../../src/document/key-encoding.js';
import { childrenOf, mappingOf } from '../../src/document/nodes.js';
import { parseAnyYaml } from '../../src/document/parse.js';
import { TextFile } from '../../src/document/text-file.js';
import { Variables } from '../../src/document/variables.js';
import { parse } from '../support/documents.js';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 2000);
const always = (...parts) => fc.assert(fc.property(...parts), { seed: 20261221, numRuns: RUNS });
const madeOf = (pieces, maxLength = 12) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: 'max' }).map((parts) => parts.join(''));

/** The result, or the code of the diagnostic. Any other error is a fault. */
function outcome(work) {
  try {
    return work();
  } catch (error) {
    if (!error.diagnostics) throw error;
    return error.diagnostics[0].code;
  }
}

describe('composition', () => {
  const list = fc.array(fc.constantFrom('a', 'b', 'c'), { maxLength: 2 });
  const edit = fc
    .record({ '(<)': list, '(=)': list, '(>)': list }, { requiredKeys: [] })
    .filter((each) => Object.keys(each).length > 0);
  const section = fc.record({ text: fc.string(), list: fc.oneof(list, edit) }, { requiredKeys: [] });
  const layer = fc.record({ a: section, b: section }, { requiredKeys: [] }).map(mappingOf);
  const base = mappingOf({ a: { list: ['base'] }, b: { list: [] } });

  test('two layers give the same one after the other as composed first', () => {
    always(layer, layer, (first, second) => {
      expect(compose(compose(base, first), second).plain()).toEqual(compose(base, compose(first, second)).plain());
    });
  });

  test('it changes neither of its inputs', () => {
    always(layer, layer, (first, second) => {
      const before = [first.plain(), second.plain()];
      compose(first, second);
      expect([first.plain(), second.plain()]).toEqual(before);
    });
  });
});

test('variables in layers, with shared defaults, give the same as in one mapping', () => {
  const names = ['a', 'b', 'c', 'd'];
  const value = madeOf(['x', 'y', '/', ...names.map((name) => `%{${name}}`)], 2);
  const definitions = fc.dictionary(fc.constantFrom(...names), value);
  always(definitions, fc.array(definitions, { maxLength: 3 }), fc.array(value), (below, layers, texts) => {
    const base = new Variables(mappingOf(below));
    const defaults = mappingOf({ texts });
    base.share(defaults);
    const resolved = (variables) => {
      const result = outcome(() => (variables.check(), [variables.all(), variables.expand(defaults).plain()]));
      return typeof result === 'string' ? 'refused' : result;
    };
    for (const own of layers)
      expect(resolved(new Variables(mappingOf(own), base))).toEqual(
        resolved(new Variables(mappingOf({ ...below, ...own }))),
      );
  });
});

test('key inputs are ASCII JSON that reads back, whatever the order of their fields', () => {
  const text = fc.string({ unit: 'binary' });
  always(
    fc.uniqueArray(fc.tuple(text, fc.oneof(text, fc.integer(), fc.boolean(), fc.array(text))), {
      selector: ([key]) => key,
    }),
    (fields) => {
      const encoded = encodeKeyInput(Object.fromEntries(fields));
      expect(Buffer.byteLength(encoded)).toBe(encoded.length);
      expect(JSON.parse(encoded)).toEqual(Object.fromEntries(fields));
      expect(encodeKeyInput(Object.fromEntries(fields.toReversed()))).toBe(encoded);
    },
  );
});

describe('the quick YAML reader agrees with the full parser on all that it accepts', () => {
  const starts = (node) => [node.span.start, ...childrenOf(node).map(starts)];
  const described = (node) => [node.plain(), starts(node)];

  function acceptedOf(documents) {
    let accepted = 0;
    always(documents, (text) => {
      const file = new TextFile({ name: 'file.yml' }, text);
      const quick = readSimpleYaml(file);
      if (quick) expect(described(quick)).toEqual(outcome(() => described(parseAnyYaml(file))));
      if (quick) accepted++;
    });
    return accepted;
  }

  test('in documents that a library wrote', () => {
    const text = madeOf([...'ab-:#"\'[{|>%\n ', 'a', 'b', 'c'], 6);
    const key = fc.constantFrom('a', 'b', 'c d', '(?)', 'x == "y"');
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        text,
        fc.array(tie('value'), { minLength: 1, maxLength: 2 }),
        fc.dictionary(key, tie('value'), { minKeys: 1, maxKeys: 2 }),
      ),
    }));
    const documents = fc.tuple(fc.dictionary(key, value, { minKeys: 1, maxKeys: 2 }), fc.boolean());
    expect(acceptedOf(documents.map(([data, seqNoIndent]) => dump(data, { seqNoIndent })))).toBeGreaterThan(RUNS / 10);
  });

  test('in lines put together at random', () => {
    const line = fc.tuple(
      fc.constantFrom('', '', '', ' ', '  ', '  ', '    '),
      fc.constantFrom('', 'a:', 'b: ', 'c: ', 'd:  ', '- ', '- e: ', '-  f:', '# ', 'g h: '),
      fc.oneof(
        fc.constantFrom('', '', 'x', '|', '>-', '|+', "'y'", '"z"'),
        madeOf([...'x-:#"\'[]{},?!&*|>%@`\\. ', ' #', ': ', '---', '...'], 4),
      ),
    );
    const documents = fc
      .array(line, { minLength: 1, maxLength: 4 })
      .map((lines) => `k:${lines.map((parts) => `${parts.join('')}\n`).join('')}`.replace(/^k:/, 'k:\n'));
    expect(acceptedOf(documents)).toBeGreaterThan(RUNS / 20);
  });
});

describe('any input gives a result or a diagnostic', () => {
  const isAnswer = (work) => expect(outcome(work)).toBeDefined();

  test('as a YAML file', () => {
    const pieces = [...'a:-?[]{},#&*!|>\'"%\\\t\r\n\n  é\0', ': ', '- ', '---\n', '...\n', '!!str ', '\uFEFF'];
    always(fc.oneof(madeOf(pieces, 20), fc.uint8Array()), (content) => isAnswer(() => parse(content)));
  });

  test('as a condition', () => {
    const conditions = () =>
      new Conditions(
        new Map([
          ['a', { value: true, values: [] }],
          ['b', { value: ['x'], values: ['x'] }],
        ]),
      );
    const words = 'a b c ( ) [ ] , . | ~ == < not and or in is defined if else "x" 1 None " length startswith'
      .split(' ')
      .map((word) => `${word} `);
    always(madeOf(words, 7), (text) => isAnswer(() => conditions().apply(mappingOf({ '(?)': [{ [text]: {} }] }))));
  });

  test('as a glob', () => {
    always(madeOf([...'az[]!^-*?\\/{}()|&😀']), (pattern) => isAnswer(() => globMatcher([pattern]).test('/a')));
  });
});
