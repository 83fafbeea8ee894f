import { buffer } from 'node:stream/consumers';
import { ftpContent } from '../../src/network/ftp.js';
import { get, textOf } from '../../src/network/http.js';
import { ftpServer, listen } from '../support/servers.js';

const NETWORK = { retries: 0, stallSeconds: 10 };

/** A server that sends these very bytes for each request. Gives what was downloaded, and the requests' heads. */
async function download(target, answerFor) {
  const heads = [];
  const port = await listen((socket) =>
    socket.once('data', (head) =>
      socket.end(Buffer.from(answerFor(heads.push(head.toString('latin1')), port), 'latin1')),
    ),
  );
  return { text: await textOf(await get(`http://127.0.0.1:${port}${target}`, {}, NETWORK)), heads };
}

const OK = 'HTTP/1.1 200 OK\r\nConnection: close\r\n';
const targetsOf = ({ heads }) => heads.map((head) => head.split(' ')[1]);

test.each([
  ['bare line feeds', 'HTTP/1.0 200 OK\nContent-Length: 2\n\nhi'],
  ['two lengths', `${OK}Content-Length: 2\r\nContent-Length: 2\r\n\r\nhi`],
  ['a length beside chunks', `${OK}Content-Length: 99\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n0\r\n\r\n`],
  ['lax chunks', `${OK}Transfer-Encoding: chunked\r\n\r\n1 \r\nh\r\n1\ni\r\n0\r\n\r\n`],
  ['a folded line', `${OK}X-A: b\r\n c\r\n\r\nhi`],
  ['a control byte', `${OK}Set-Cookie: a=\x01\r\n\r\nhi`],
  ['a space in a name', `${OK}Bad Name: a\r\n\r\nhi`],
  ['a long line', `${OK}X-A: ${'a'.repeat(60_000)}\r\n\r\nhi`],
  ['an interim answer', 'HTTP/1.1 100 Continue\n\nHTTP/1.1 200\nX-A: \x02\n\nhi'],
  ['another status of success', 'HTTP/1.1 203 Fine\r\nConnection: close\r\n\r\nhi'],
])('an answer with %s is read', async (_, answer) => {
  expect((await download('/', () => answer)).text).toBe('hi');
});

test('an answer that is no HTTP, or is cut short, is an error', async () => {
  await expect(download('/', () => 'SSH-2.0-server\r\n\r\n')).rejects.toThrow('Parse Error');
  await expect(download('/', () => 'HTTP/1.0 200 OK\nContent-Length: 9\n\nhi')).rejects.toThrow('aborted');
});

test('it asks for the plain bytes', async () => {
  expect((await download('/', () => `${OK}\r\n`)).heads[0]).toContain('accept-encoding: identity\r\n');
});

test.each(["/a/../b/%2e/{c}`^|\\?q='x'\"<>%zz", '//a;b?'])(
  'the address %s is sent as it is written',
  async (target) => {
    expect(targetsOf(await download(`${target}#fragment`, () => `${OK}\r\n`))).toEqual([target]);
  },
);

test.each([
  ["http://127.0.0.1:PORT/x/../y?s='a'", "/x/../y?s='a'"],
  ["/{x}?s='a b'", "/{x}?s='a%20b'"],
  ['../caf\xe9', '/caf%E9'],
])('a redirect to %s asks for %s', async (location, target) => {
  const answerFor = (count, port) =>
    count === 1
      ? `HTTP/1.1 302 Found\r\nConnection: close\r\nLocation: ${location.replace('PORT', port)}\r\n\r\n`
      : `${OK}\r\n`;
  expect(targetsOf(await download('/a/b', answerFor))).toEqual(['/a/b', target]);
});

describe('FTP', () => {
  test('can be where a redirect leads', async () => {
    const address = `ftp://127.0.0.1:${await ftpServer()}/pub/a%20b`;
    expect((await download('/', () => `HTTP/1.1 302 Found\r\nLocation: ${address}\r\n\r\n`)).text).toBe('content');
  });

  test('gives a file, or the reason why not', async () => {
    const address = `ftp://127.0.0.1:${await ftpServer()}/pub/`;
    expect(String(await buffer(ftpContent(`${address}a%20b`, NETWORK)))).toBe('content');
    await expect(buffer(ftpContent(`${address}other`, NETWORK))).rejects.toMatchObject({
      message: '550 No such file',
      kind: 'lasting',
    });
  });
});
