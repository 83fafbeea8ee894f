// Node's HTTP parser rejects some responses that Python accepts, such as a response with two `Content-Length` headers.
// `bst` can download from such servers, so the head (status line and headers) is rewritten before the parser sees it.
import type { Socket } from 'node:net';

/** Python's limit: 100 lines of 64 KiB. */
export const MAX_HEAD_BYTES = 100 * 2 ** 16;

const STATUS_LINE = /^HTTP\/\S*\s+(\d{3})(?:\s|$)/;
const FIELD = /^([!#-'*+.\w^`|~-]+):(.*)$/s;

/** Patches a socket so that the head of its next response is repaired. */
export function repairNextHead(socket: Socket): void {
  const push = socket.push.bind(socket);
  let buffered = '';
  socket.push = (chunk: Buffer | null) => {
    buffered += chunk?.toString('latin1') ?? '';
    for (let end; (end = /\n\r?\n/.exec(buffered));) {
      const head = repairHead(buffered.slice(0, end.index));
      buffered = buffered.slice(end.index + end[0].length);
      // Skip an interim (1xx) response. The final response follows it.
      if (/^HTTP\/1.1 1/.test(head)) continue;
      socket.push = push;
      return push(Buffer.from(head + buffered, 'latin1'));
    }
    if (chunk !== null && buffered.length < MAX_HEAD_BYTES) return true;
    socket.push = push;
    return push(chunk && Buffer.from(buffered, 'latin1'));
  };
}

/**
 * Rebuilds a head from the first occurrence of each well-formed header. Of `Transfer-Encoding` and `Content-Length`, at
 * most one is kept, and only with a valid value. The result always says HTTP/1.1 and `Connection: close`.
 */
function repairHead(head: string): string {
  const [first = '', ...lines] = head.replace(/\r?\n[ \t]+/g, ' ').split('\n');
  const status = STATUS_LINE.exec(first)?.[1];
  if (status === undefined) return `${head}\r\n\r\n`;
  const fields = new Map<string, string>();
  for (const line of lines) {
    const [, name = '', value = ''] = FIELD.exec(line) ?? [];
    if (name !== '' && !fields.has(name.toLowerCase()))
      fields.set(name.toLowerCase(), value.replace(/[^ -~\x80-\xff]/g, ' ').trim());
  }
  const isChunked = fields.get('transfer-encoding')?.toLowerCase() === 'chunked';
  if (!isChunked) fields.delete('transfer-encoding');
  if (isChunked || !/^\d+$/.test(fields.get('content-length') ?? '')) fields.delete('content-length');
  fields.set('connection', 'close');
  return [`HTTP/1.1 ${status} `, ...[...fields].map(([name, value]) => `${name}: ${value}`), '', ''].join('\r\n');
}
