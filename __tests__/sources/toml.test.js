import { readToml, writeToml } from '../../src/sources/cargo/toml.js';

const rewritten = (text) => writeToml(readToml(undefined, 'Cargo.toml', { text: () => text }));

test.each([
  '[features]\ndefault = []\n128 = ["64"]\n64 = []\n',
  '[b]\n__proto__ = 1\n\n[2.1]\nx = 1.0\n\n[[a]]\n9 = true\n\n[[a]]\n"a b" = [{z = 1, 0 = 2}, 3]\n',
])('a manifest keeps the order of its keys: %j', (text) => {
  expect(rewritten(text)).toBe(text);
});
