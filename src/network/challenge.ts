/** One way to log in that a server offers in `WWW-Authenticate`. The scheme and the names of the fields are in lower case. */
export interface Challenge {
  readonly scheme: string;
  readonly fields: ReadonlyMap<string, string>;
}

/** A field with a quoted or a bare value, or else the name of a scheme. */
const PART = /([\w.-]+)(?:\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^\s,]*)))?/g;

/** Node joins repeated headers with commas, so one text may hold several challenges. */
export function parseChallenges(header: string): Challenge[] {
  const challenges: { scheme: string; fields: Map<string, string> }[] = [];
  for (const [, name = '', inQuotes, bare] of header.matchAll(PART)) {
    const value = inQuotes?.replace(/\\(.)/g, '$1') ?? bare;
    if (value === undefined) challenges.push({ scheme: name.toLowerCase(), fields: new Map() });
    else challenges.at(-1)?.fields.set(name.toLowerCase(), value);
  }
  return challenges;
}
