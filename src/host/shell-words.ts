export function shellQuoted(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/** Quotes `text` only if a shell requires it. For commands that are shown to the user. */
export function shellWord(text: string): string {
  return /^[\w/.:+-]+$/.test(text) ? text : shellQuoted(text);
}
