// The logs are shortened from the output of the real tools.
import fs from 'node:fs';
import path from 'node:path';
import { findCause } from '../../src/build/failures/find-cause.js';
import { excerptOfLog } from '../../src/build/failures/log-excerpt.js';
import { temporaryFolder } from '../support/project.js';

const noise = (count) => Array.from({ length: count }, (_, index) => `gcc -Werror=format -c error${index}.c`);

function logOf(lines) {
  const file = path.join(temporaryFolder(), 'log');
  fs.writeFileSync(file, `${lines.join('\n')}\n`);
  return file;
}

const causeIn = (lines) => findCause(logOf(lines), 0, 'make');

test.each([
  [
    'gcc',
    [
      "a.c: In function 'main':",
      "a.c:3:5: error: 'x' undeclared",
      '    3 |     x;',
      '      |     ^',
      'a.c:3:5: note: once',
    ],
    { message: "a.c:3:5: error: 'x' undeclared", file: 'a.c', line: 3, column: 5 },
  ],
  [
    'clang',
    [
      'In file included from a.c:1:',
      "./b.h:2:10: fatal error: 'c.h' file not found",
      '#include "c.h"',
      '         ^~~~~',
    ],
    { file: './b.h', line: 2 },
  ],
  [
    'ld',
    [
      "/usr/bin/ld: a.o: in function `main':",
      "a.c:(.text+0x5): undefined reference to `f'",
      'collect2: error: ld returned 1 exit status',
    ],
    { message: "a.c:(.text+0x5): undefined reference to `f'" },
  ],
  [
    'ld, with debug information',
    ["/usr/bin/ld: /src/a.c:7: undefined reference to `f'"],
    { file: '/src/a.c', line: 7 },
  ],
  ['ld, without a library', ['/usr/bin/x86_64-linux-gnu-ld: cannot find -lz: No such file or directory'], {}],
  ['lld', ['ld.lld: error: undefined symbol: f', '>>> referenced by a.c:3'], {}],
  [
    'rustc',
    ['error[E0425]: cannot find value `x`', ' --> src/main.rs:2:5', '  |', '2 |     x', '  |     ^ not found'],
    { frames: [{ file: 'src/main.rs', line: 2, column: 5 }] },
  ],
  ['rustc, with no code', ['error: expected `;`', ' --> src/main.rs:2:5'], { message: 'error: expected `;`' }],
  [
    'meson',
    ['Run-time dependency zlib found: NO', 'meson.build:4:0: ERROR: Dependency "zlib" not found'],
    { file: 'meson.build', line: 4 },
  ],
  [
    'CMake',
    ['CMake Error at sub/CMakeLists.txt:9 (message):', '  zlib is needed'],
    { message: 'CMake Error at sub/CMakeLists.txt:9 (message): zlib is needed', file: 'sub/CMakeLists.txt', line: 9 },
  ],
  [
    'configure',
    ['checking for z.h... no', 'configure: error: zlib is needed'],
    { message: 'configure: error: zlib is needed' },
  ],
  [
    'Python',
    [
      'Traceback (most recent call last):',
      '  File "gen.py", line 2, in <module>',
      '    f()',
      '  File "lib.py", line 5, in f',
      '    import q',
      "ModuleNotFoundError: No module named 'q'",
    ],
    {
      frames: [
        { file: 'lib.py', line: 5 },
        { file: 'gen.py', line: 2 },
      ],
    },
  ],
])('the error of %s is found with its context, far from the end', async (_, lines, expected) => {
  const log = ['+ make', ...noise(50), ...lines, 'make: *** [Makefile:2: a.o] Error 1', ...noise(500)];
  expect(await causeIn(log)).toMatchObject({ lines, ...expected });
});

test.each([
  ['an earlier command', ['+ ./configure', 'conftest.c:1:1: error: no', '+ make']],
  ['a command whose failure make ignores', ['x.c:1:1: error: no', 'make: [Makefile:1: x] Error 1 (ignored)']],
  ['a tool that goes on', ['ERROR: no manual is made', 'sh: 1: git: not found']],
])('an error of %s is not the cause', async (_, lines) => {
  const log = [...lines, '\x1b[01ma.c:1:1:\x1b[m \x1b[31merror:\x1b[m first\r', 'b.c:1:1: error: second'];
  expect((await causeIn(log)).message).toBe('a.c:1:1: error: first');
});

test('a log with no error has no cause', async () => {
  expect(await causeIn(noise(10))).toBeUndefined();
});

test('a log that fits is whole, and a longer one keeps its start, its errors and its end', async () => {
  const lines = ['start', ...noise(50_000), 'a.c:1:1: error: here', ...noise(50_000), 'end'];
  expect(await excerptOfLog(logOf(lines), 2 ** 23)).toEqual(lines);
  const excerpt = await excerptOfLog(logOf(lines), 10_000);
  expect(excerpt.join('\n')).toMatch(/^start\n[^]*left out]\n[^]*\na\.c:1:1: error: here\n[^]*left out]\n[^]*\nend$/);
  expect(excerpt.join('\n').length).toBeLessThan(12_000);
  const gaps = excerpt.flatMap((line) => /^\[([\d,]+) lines/.exec(line)?.[1].replaceAll(',', '') ?? []).map(Number);
  expect(excerpt.length - gaps.length + gaps[0] + gaps[1]).toBe(lines.length);
});

const traceback = (exception) => [
  'Traceback (most recent call last):',
  '  File "g.py", line 1, in <module>',
  exception,
];

test.each([
  [
    'make went past another job',
    ['a.c:1:1: error: no', 'make: [Makefile:1: x] Error 1 (ignored)'],
    'a.c:1:1: error: no',
  ],
  ['a compiler was allowed to fail', ['a.c:1:1: error: no', ...traceback('Bad: own')], 'Bad: own'],
  [
    'Python ran the compiler',
    ['a.c:1:1: error: no', ...traceback('CalledProcessError: exit status 1')],
    'a.c:1:1: error: no',
  ],
  [
    'configure names its folder',
    ["configure: error: in `/a':", 'configure: error: no compiler'],
    'configure: error: no compiler',
  ],
  [
    'CMake wraps its text',
    ['CMake Error at a:1 (b):', '  one', '  two', '', '  three'],
    'CMake Error at a:1 (b): one two',
  ],
])('the cause is found where %s', async (_, lines, message) => {
  expect((await causeIn([...lines, 'make: *** [Makefile:2: b] Error 1'])).message).toBe(message);
});
