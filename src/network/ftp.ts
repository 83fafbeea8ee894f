import { unescape } from 'node:querystring';
import { PassThrough } from 'node:stream';
import { Client, FTPError } from 'basic-ftp';
import { messageOf } from '../diagnostics/caught.js';
import { timerMs } from '../host/signals.js';
import { NetworkFault } from './faults.js';
import { loginFor } from './netrc.js';
import type { NetworkSettings } from './retries.js';

/** Streams the file at an `ftp` URL. The login comes from the URL or `.netrc`, and is otherwise anonymous. */
export async function* ftpContent(address: string, { stallSeconds, signal }: NetworkSettings): AsyncIterable<Buffer> {
  if (!URL.canParse(address)) throw new NetworkFault('this is no valid address');
  const url = new URL(address);
  const [client, content] = [new Client(timerMs(stallSeconds)), new PassThrough()];
  const close = () => {
    client.close();
  };
  async function transfer(): Promise<void> {
    const { user = 'anonymous', password = 'anonymous@' } = loginFor(url) ?? {};
    await client.connect(url.hostname.replace(/^\[|\]$/g, ''), Number(url.port || 21));
    await client.login(user, password);
    await client.send('TYPE I');
    // The path is relative to the user's home folder on the server.
    await client.downloadTo(content, unescape(url.pathname.slice(1)));
  }
  signal?.throwIfAborted();
  signal?.addEventListener('abort', close);
  const transferred = transfer();
  transferred.catch((error: unknown) => content.destroy(error as Error));
  try {
    yield* content;
    await transferred;
  } catch (error) {
    signal?.throwIfAborted();
    // FTP reply codes from 500 up are permanent failures.
    throw new NetworkFault(
      messageOf(error),
      error instanceof FTPError ? (error.code >= 500 ? 'lasting' : 'passing') : 'outage',
    );
  } finally {
    signal?.removeEventListener('abort', close);
    close();
  }
}
