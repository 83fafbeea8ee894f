// Recognises the lines in which compilers, linkers and build systems state an error.

export interface ErrorLine {
  /**
   * - `fatal`: the tool that printed it has failed.
   * - `possible`: builds that succeed print such lines too.
   * - `summary`: a tool says that something that it ran has failed.
   */
  readonly certainty: 'fatal' | 'possible' | 'summary';
  /** The file as the tool names it. */
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

const POSITION = String.raw`(?<file>[^\s:][^:]*):(?<line>\d+)(?::(?<column>\d+))?`;
const LINKER = String.raw`(?:\S*[/-])?(?:ld(?:\.\w+|64)?|lld|mold)`;

/** The first pattern that matches a line counts. */
const PATTERNS: readonly (readonly [ErrorLine['certainty'], RegExp])[] = [
  // GNU ld with debug information.
  [
    'fatal',
    new RegExp(
      `^(?:${LINKER}: )?(?<file>[^\\s:]+):(?<line>\\d+)(?::\\S+)?: (?:undefined reference to|multiple definition of) `,
    ),
  ],
  // gcc, clang, the assembler and meson.
  ['fatal', new RegExp(`^${POSITION}: (?:fatal error|error|Error|ERROR|internal compiler error): `)],
  // make, about a Makefile.
  ['fatal', new RegExp(`^${POSITION}: \\*\\*\\* `)],
  // GNU ld, gold, lld and mold.
  ['fatal', /: (?:undefined reference to|multiple definition of|undefined symbol:|relocation truncated to fit)/],
  [
    'fatal',
    new RegExp(
      `^${LINKER}: (?:(?:fatal )?error: |fatal: |cannot (?:find|open) |unrecogni[sz]ed |.*(?:recompile with -fPI[CE]|DSO missing))`,
    ),
  ],
  ['summary', /^(?:collect2|clang\S*): (?:fatal )?error: (?:ld returned|linker command failed|unable to execute)/],
  // A compiler's driver, as in `cc1plus: fatal error: ...`.
  [
    'fatal',
    /^(?:\S*[/-])?(?:[gc]?cc|[gc]\+\+|cc1\w*|clang(?:\+\+)?|lto1|f951|gfortran)(?:-[\d.]+)?: (?:(?:fatal )?error:|out of memory)/,
  ],
  // rustc and cargo.
  ['summary', /^error: (?:could not compile|aborting due to|subprocess-exited-with-error)/],
  ['fatal', /^error\[E\d+\]: /],
  // CMake, meson and configure.
  ['fatal', /^CMake Error(?: \(dev\))?(?: at (?<file>.+):(?<line>\d+)| in |:)/],
  ['fatal', /^(?:\S*\/)?(?:configure|config\.status): error: (?!in [`'‘].*:$)/],
  ['fatal', /^g?make(?:\[\d+\])?: \*\*\* No (?:rule to make target|targets)|^ninja: (?:error|fatal): /],
  ['summary', /^g?make(?:\[\d+\])?: \*\*\* (?!Waiting)|^FAILED: /],
  // Python's last line of a traceback, cargo, meson and the shell.
  ['possible', /^(?:[A-Za-z_][\w.]*\.)?[A-Z]\w*(?:Error|Exception)(?::|$)/],
  ['possible', /^(?:error|ERROR): /],
  ['possible', /^\S*(?:sh|make(?:\[\d+\])?): .*: (?:command not found|not found|No such file or directory)$/],
];

/** Most lines have none of these words, and one test for them is much quicker than all patterns. */
const TELLING_WORDS =
  /error|exception|undefined |multiple def|relocation |\*\*\* |FAILED|fatal|cannot |not found|no such|unrecogni|DSO |out of memory/i;
const MAX_EXAMINED = 2000;

export function readErrorLine(whole: string): ErrorLine | undefined {
  const text = whole.slice(0, MAX_EXAMINED);
  for (const [certainty, pattern] of TELLING_WORDS.test(text) ? PATTERNS : []) {
    const match = pattern.exec(text);
    if (match) return { certainty, ...positionOf(match) };
  }
  return undefined;
}

/** The position in a line of rustc (`--> src/main.rs:2:5`) or of a Python traceback. */
export function readPositionLine(text: string): Omit<ErrorLine, 'certainty'> | undefined {
  const match = new RegExp(`^ *--> ${POSITION}`).exec(text) ?? /^ {2}File "(?<file>.+)", line (?<line>\d+)/.exec(text);
  return match ? positionOf(match) : undefined;
}

function positionOf({ groups: { file, line, column } = {} }: RegExpExecArray): Omit<ErrorLine, 'certainty'> {
  return file === undefined ? {} : { file, line: Number(line), column: Number(column) || undefined };
}
