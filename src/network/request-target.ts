// Computes the request target (path and query) of a URL. `URL` resolves dot segments and encodes some characters, but a
// signed URL must reach its server exactly as written.

/** Returns the path and query as written. Only characters that a request line cannot hold are percent-encoded. */
export function targetOf(address: string): string | undefined {
  const written = /^\s*(?:https?:)?\/\/[^/?#\\]*([/?][^#]*)?(?:#|$)/i.exec(address);
  return written ? percentEncode((written[1] ?? '').replace(/^(?!\/)/, '/'), 'utf8') : undefined;
}

/** Like `targetOf`, for a redirect's location, which may be relative. Node decodes a header's bytes as Latin-1. */
export function redirectOf(location: string, from: URL): { address: string; target: string | undefined } {
  const address = percentEncode(location, 'latin1');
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

function percentEncode(text: string, encoding: 'utf8' | 'latin1'): string {
  const percent = (unsafe: string) => Buffer.from(unsafe, encoding).toString('hex').toUpperCase().replace(/../g, '%$&');
  return text.trim().replace(/[^!-~]+/g, percent);
}
