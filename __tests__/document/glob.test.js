import { globMatcher } from '../../src/document/glob.js';
import { pathFilter } from '../../src/document/path-filter.js';
import { refusal } from '../support/documents.js';

test.each([
  ['/usr/*', '/usr/.hidden', true],
  ['/usr/*', '/usr/a/b', false],
  ['/usr/**', '/usr/a/b', true],
  ['/usr/**', '/usr', false],
  ['/a**z', '/a/b/z', true],
  ['/lib?.so', '/lib🌍.so', true],
  ['/lib[cm].so', '/libm.so', true],
  ['/lib[!cm].so', '/libm.so', false],
  ['/[^a]', '/^', true],
  ['/[]a]', '/]', true],
  ['/{a,b}', '/a', false],
  ['/{a,b}', '/{a,b}', true],
  ['/usr/bin/[', '/usr/bin/[', true],
  ['/c++', '/c++', true],
  ['/a', '/a\n', false],
])('%j on %j is %s', (pattern, path, expected) => {
  expect(globMatcher([pattern]).test(path)).toBe(expected);
  // A pattern with many stars is matched in another way.
  expect(globMatcher([`${'x*'.repeat(5)}${pattern}`]).test(`xxxxx${path}`)).toBe(expected);
});

test('a pattern with many stars is matched at once', () => {
  const matcher = pathFilter([`**/${'*a'.repeat(40)}b`]);
  expect([matcher.test(`x/${'a'.repeat(200)}`), matcher.test(`x/${'a'.repeat(200)}b`)]).toEqual([false, true]);
});

test('a backwards range is refused', () => {
  expect(refusal(() => globMatcher(['/[z-a]'])).code).toBe('invalid-glob');
});
