import { readToml, writeToml } from '../../src/sources/cargo/toml.js';

const rewritten = (text) => writeToml(readToml(undefined, 'Cargo.toml', { text: () => text }));

test.each([
  '[features]\ndefault = []\n128 = ["64"]\n64 = []\n',
  '[b]\n__proto__ = 1\n\n[2.1]\nx = 1.0\n\n[[a]]\n9 = true\n\n[[a]]\n"a b" = [{z = 1, 0 = 2}, 3]\n',
])('a manifest keeps the order of its keys: %j', (text) => {
  expect(rewritten(text)).toBe(text);
});

// The right column is what tomlkit 0.15.3 writes for the value that tomllib reads.
test.each([
  ['2020-01-01', '2020-01-01'],
  ['07:30:00.0', '07:30:00'],
  ['07:30:00.2500', '07:30:00.25'],
  ['1979-05-27t07:32:00.000', '1979-05-27T07:32:00'],
  ['1979-05-27T07:32:00.25z', '1979-05-27T07:32:00.250000Z'],
  ['1979-05-27T07:32:00-00:00', '1979-05-27T07:32:00Z'],
  ['1979-05-27 07:32:00.123456789-07:00', '1979-05-27T07:32:00.123456-07:00'],
  ['[+inf, -inf, nan, -0.0]', '[inf, -inf, nan, -0.0]'],
  ['[1e15, 1e16, 1.5e22, 1e100]', '[1000000000000000.0, 1e+16, 1.5e+22, 1e+100]'],
  ['[0.0001, 1e-5, -2.5e-10]', '[0.0001, 1e-05, -2.5e-10]'],
])('%s is written as %s', (read, written) => {
  expect(rewritten(`a = ${read}\n`)).toBe(`a = ${written}\n`);
});
