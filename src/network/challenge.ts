/** An authentication challenge from a `WWW-Authenticate` header. The scheme and the field names are in lower case. */
export interface Challenge {
  readonly scheme: string;
  readonly fields: ReadonlyMap<string, string>;
}

/** Matches a field with a quoted or a bare value, or the name of a scheme. */
const PART = /([\w.-]+)(?:\s*=\s*(?:"((?:\\.|[^"\\])*)"|([^\s,]*)))?/g;

/** Node joins repeated headers with commas, so `header` may hold several challenges. */
export function parseChallenges(header: string): Challenge[] {
  const challenges: { scheme: string; fields: Map<string, string> }[] = [];
  for (const [, name = '', inQuotes, bare] of header.matchAll(PART)) {
    const value = inQuotes?.replace(/\\(.)/g, '$1') ?? bare;
    if (value === undefined) challenges.push({ scheme: name.toLowerCase(), fields: new Map() });
    else challenges.at(-1)?.fields.set(name.toLowerCase(), value);
  }
  return challenges;
}
