import fs from 'node:fs';
import { CLI } from '../support/processes.js';

test("the CLI's bundle has every module as a function in parentheses, which V8 compiles at once", () => {
  const code = fs.readFileSync(CLI, 'utf8');
  expect(code.match(/[{,]\d+: +\(function\(/g).length).toBeGreaterThan(100);
  expect(code.match(/[{,]\d{3,}:(\([\w,]*\)|\w+)=>/g)).toBeNull();
});
