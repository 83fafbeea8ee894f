/** A hint with the line's value in quotes, if YAML does not read that value as text without them. */
export function quotingHint(line = ''): string | undefined {
  const [, start, written = ''] = /^\s*((?:- +)*[\w.-]+: +|(?:- +)+)(.*)/.exec(line.slice(0, 400)) ?? [];
  if (start === undefined || /^['"|>]/.test(written)) return undefined;
  const value = written.replace(/\s#.*/, '').trim();
  const inList = /^\[(.*)\]$/.exec(value)?.[1];
  const inQuotes = (text: string) => `'${text.trim().replaceAll("'", "''")}'`;
  if (inList !== undefined && /[%*@]/.test(inList) && !/['"[]/.test(inList))
    return `put the values in quotes: ${start}[${inList.split(',').map(inQuotes).join(', ')}]`;
  // An indicator comes first, a colon makes a mapping of it, or a shell's test reads as a list with text after it.
  return /^[%*&@`!]|^[^[{].*:( |$)|^\[\[? .*\] *[&|;]/.test(value)
    ? `put the value in quotes: ${start}${inQuotes(value)}`
    : undefined;
}
