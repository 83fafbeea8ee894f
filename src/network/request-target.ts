// `URL` resolves dot segments and encodes some characters of a path. A signed address must reach its server as it is written.

/** The path and query of an address as written. Only what no request line can hold is percent-encoded. */
export function targetOf(address: string): string | undefined {
  const written = /^\s*(?:https?:)?\/\/[^/?#\\]*([/?][^#]*)?(?:#|$)/i.exec(address);
  return written ? encoded((written[1] ?? '').replace(/^(?!\/)/, '/'), 'utf8') : undefined;
}

/** The same for a redirect, which may be relative. Node reads a header's bytes as Latin-1. */
export function redirectOf(location: string, from: URL): { address: string; target: string | undefined } {
  const address = encoded(location, 'latin1');
  if (!URL.canParse(address, from.href)) return { address, target: undefined };
  const query = /^[^?#]*(\?[^#]*)/.exec(address)?.[1];
  const [path = ''] = address.split(/[?#]/);
  const isPlainPath = path.startsWith('/') && !/\/\.{1,2}(\/|$)/.test(path);
  const resolved = new URL(address, from);
  return {
    address,
    target: targetOf(address) ?? (isPlainPath ? path : resolved.pathname) + (query ?? resolved.search),
  };
}

function encoded(text: string, encoding: 'utf8' | 'latin1'): string {
  const percent = (odd: string) => Buffer.from(odd, encoding).toString('hex').toUpperCase().replace(/../g, '%$&');
  return text.trim().replace(/[^!-~]+/g, percent);
}
