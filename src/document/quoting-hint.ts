/** Returns a hint that shows the line with its value quoted, if YAML would not read the unquoted value as a string. */
export function quotingHint(line = ''): string | undefined {
  const [, start, written = ''] = /^\s*((?:- +)*[\w.-]+: +|(?:- +)+)(.*)/.exec(line.slice(0, 400)) ?? [];
  if (start === undefined || /^['"|>]/.test(written)) return undefined;
  const value = written.replace(/\s#.*/, '').trim();
  const inList = /^\[(.*)\]$/.exec(value)?.[1];
  const inQuotes = (text: string) => `'${text.trim().replaceAll("'", "''")}'`;
  if (inList !== undefined && /[%*@]/.test(inList) && !/['"[]/.test(inList))
    return `put the values in quotes: ${start}[${inList.split(',').map(inQuotes).join(', ')}]`;
  // Three cases: the value starts with a YAML indicator, a colon makes it a mapping, or a shell's `[ ... ] &&` reads as
  // a list.
  return /^[%*&@`!]|^[^[{].*:( |$)|^\[\[? .*\] *[&|;]/.test(value)
    ? `put the value in quotes: ${start}${inQuotes(value)}`
    : undefined;
}
