import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../diagnostics/caught.js';
import { failure } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { hashKeyInput, type KeyInput } from '../document/key-encoding.js';
import { getOrCreate } from '../host/collections.js';
import { NetworkFault, withoutLogin } from '../network/faults.js';
import type { NetworkSettings } from '../network/retries.js';
import { Capture } from '../store/capture.js';
import { TreeWriter } from '../store/checkout.js';
import { digestOfStream, SHA256, streamFile } from '../store/digest.js';
import { type Files, filesIn } from '../store/files.js';
import type { Store } from '../store/store.js';
import type { FileEntry, Tree } from '../store/tree.js';
import { type Address, SourceServers } from './servers.js';
import type { FetchContext, UnpackOptions } from './source.js';
import type { AddressCandidate, Purpose, Upstream } from './upstream.js';

/** A download whose hash is not the expected one. It is a `NetworkFault`, so that the next mirror is tried. */
export class ChecksumMismatch extends NetworkFault {}

/** Downloads and unpacks for all sources of one run, and remembers which servers are down. */
export class Fetcher implements FetchContext {
  readonly files: Files;
  readonly signal?: AbortSignal;
  private readonly pendingTrees = new Map<string, Promise<Tree>>();

  constructor(
    readonly store: Store,
    readonly network: NetworkSettings,
    private readonly purpose: Purpose = 'fetch',
    private readonly servers = new SourceServers(),
  ) {
    this.files = filesIn(store.blobs);
    this.signal = network.signal;
  }

  /** Returns a Fetcher with another signal or purpose, which shares this one's record of servers that are down. */
  with({ signal = this.signal, purpose = this.purpose }: { signal?: AbortSignal; purpose?: Purpose }): Fetcher {
    return new Fetcher(this.store, { ...this.network, signal }, purpose, this.servers);
  }

  async download(upstream: Upstream, sha256?: string): Promise<FileEntry> {
    const digest = await this.withFile(upstream, sha256, (file) => this.store.blobs.addStream(streamFile(file)));
    return { type: 'file', digest, executable: false };
  }

  unpack(upstream: Upstream, sha256: string, options: UnpackOptions = {}): Promise<Tree> {
    const { format = 'tar', baseDir = '', exclude = [] } = options;
    return this.cachedTree(['archive', sha256, format, baseDir, exclude], async () => {
      const { readArchive } = await import('./archives.js');
      return this.withFile(upstream, sha256, (file) => readArchive(file, options, this));
    });
  }

  text(upstream: Upstream, headers?: Readonly<Record<string, string>>): Promise<string> {
    return this.fromAnyMirror(upstream, async (address, usesBearer) => {
      if (address.startsWith('file:')) return fs.readFileSync(localFile(address), 'utf8');
      const { get, textOf } = await import('../network/http.js');
      return textOf(await get(address, headers, this.network, usesBearer));
    });
  }

  inFolder(tree: Tree, work: (folder: string) => Promise<unknown>): Promise<Tree> {
    return this.store.scratch.withFolder(async (parent) => {
      const folder = path.join(parent, 'files');
      await new TreeWriter(this.store.blobs, true).create(folder, tree);
      await work(folder);
      return new Capture(this.store.blobs, { unlock: true }).folder(folder);
    });
  }

  async fromAnyMirror<T>(upstream: Upstream, work: (address: string, usesBearer: boolean) => Promise<T>): Promise<T> {
    const candidates = await upstream.candidates(this.purpose);
    const addresses = candidates.map((candidate) => () => addressOf(candidate));
    const outcome = await this.servers.tryEach(addresses, this.network, work);
    if ('result' in outcome) return outcome.result;
    const faults = outcome.failures.map(({ fault }) => fault);
    const details = outcome.failures.map(
      ({ address, fault }) => `${address}: ${fault?.message ?? 'passed over, as it did not answer earlier'}`,
    );
    const origin = quoted(withoutLogin(upstream.written));
    const extras = { details: details.map(withoutLogin) };
    throw faults.some((fault) => fault instanceof ChecksumMismatch)
      ? failure('checksum-mismatch', `${origin} does not match its ref`, {
          ...extras,
          hint: 'change the ref only if you trust the new content',
        })
      : failure('download-failed', `cannot ${this.purpose} ${origin}`, extras);
  }

  cachedTree(input: KeyInput, make: () => Promise<Tree>): Promise<Tree> {
    const key = hashKeyInput(input);
    const obtain = async () => {
      const stored = this.store.readRef('sources', key);
      if (stored) return this.store.tree(stored);
      const tree = await make();
      this.store.writeRef('sources', key, this.store.saveTree(tree));
      return tree;
    };
    // Another task may already be making this tree, and that task's lease can end before the caller's.
    this.store.claimRef('sources', key);
    return getOrCreate(this.pendingTrees, key, () => obtain().finally(() => this.pendingTrees.delete(key)));
  }

  async withFile<T>(upstream: Upstream, sha256: string | undefined, work: (file: string) => Promise<T>): Promise<T> {
    const { blobs, scratch } = this.store;
    // The store has the file already if tracking has just downloaded it, or if a `remote` source holds it.
    if (sha256 !== undefined && SHA256.test(sha256) && blobs.claim({ hash: sha256 }))
      return work(await blobs.verifiedFile({ hash: sha256 }));
    return scratch.withFolder(async (folder) => {
      const file = await this.fromAnyMirror(upstream, async (address, usesBearer) => {
        if (address.startsWith('file:')) {
          await requireHash(streamFile(localFile(address)), sha256);
          return localFile(address);
        }
        const body = /^ftp:/i.test(address)
          ? (await import('../network/ftp.js')).ftpContent(address, this.network)
          : (await (await import('../network/http.js')).get(address, {}, this.network, usesBearer)).body;
        return saveToFile(body, path.join(folder, 'download'), sha256);
      });
      return work(file);
    });
  }
}

/** Writes a download to `file`, and throws if its SHA-256 is not `sha256`. Returns `file`. */
export async function saveToFile(
  chunks: AsyncIterable<Buffer>,
  file: string,
  sha256: string | undefined,
): Promise<string> {
  const descriptor = fs.openSync(file, 'w');
  async function* written() {
    for await (const chunk of chunks) {
      fs.writeFileSync(descriptor, chunk);
      yield chunk;
    }
  }
  try {
    await requireHash(written(), sha256);
    return file;
  } finally {
    fs.closeSync(descriptor);
  }
}

async function requireHash(chunks: AsyncIterable<Buffer>, expected: string | undefined): Promise<void> {
  const { hash } = await digestOfStream(chunks);
  if (expected !== undefined && hash !== expected) throw new ChecksumMismatch(`its SHA-256 is ${hash}`);
}

async function addressOf(candidate: AddressCandidate): Promise<Address> {
  if (typeof candidate === 'string') return { address: candidate, usesBearer: false };
  const { url, extra } = await candidate.address('', {});
  return { address: url, usesBearer: extra['http-auth'] === 'bearer' };
}

function localFile(address: string): string {
  try {
    const file = fileURLToPath(address);
    if (fs.statSync(file).isFile()) return file;
  } catch (error) {
    throw new NetworkFault(messageOf(error));
  }
  throw new NetworkFault('this is no file');
}
