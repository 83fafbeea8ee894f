import pLimit from 'p-limit';
import { mapLimited, getOrCreate } from '../../host/collections.js';
import { NotFound } from '../../network/faults.js';
import { Repository } from '../../network/registry.js';
import type { NetworkSettings } from '../../network/retries.js';
import type { Blobs } from '../../store/blobs.js';
import type { Digest } from '../../store/digest.js';
import { RegistryClient } from './client.js';
import {
  ANNOTATIONS,
  CONFIG,
  DamagedEntry,
  descriptorOf,
  type Descriptor,
  parseDigestAnnotation,
  encodeManifest,
  type Manifest,
  MEDIA_TYPES,
  parseManifest,
} from './format.js';
import { splitIntoLayers, decompressLayer, encodeLayer, type Layer, unpack } from './layers.js';
import type { RegistrySettings } from './settings.js';

/** Kept low, because each layer in transfer is held in memory twice: compressed and uncompressed. */
const LAYERS_AT_ONCE = { down: 4, up: 3 };

/**
 * Saves and restores cache entries. An entry is a manifest under one or more tags, whose layers hold blobs of the
 * store. This class does not know whether the blobs are an artifact or sources.
 */
export class EntryStore {
  /** Reads and writes have separate clients, which pause separately: a registry with a full disk can still be read. */
  readonly reader: RegistryClient;
  readonly writer: RegistryClient;
  /** The compressed bytes that have been downloaded and uploaded. */
  readonly traffic = { restored: 0, saved: 0 };
  private readonly downloads = pLimit(LAYERS_AT_ONCE.down);
  private readonly uploads = pLimit(LAYERS_AT_ONCE.up);
  private hasConfig = false;

  constructor(
    private readonly blobs: Blobs,
    { name, login, readOnly }: RegistrySettings,
    network: NetworkSettings,
  ) {
    const repository = new Repository(name.address, network, { login, toPush: readOnly === undefined });
    this.reader = new RegistryClient(repository, network);
    this.writer = new RegistryClient(repository, network);
  }

  async manifest(tag: string): Promise<Manifest | undefined> {
    const bytes = await this.reader.manifest(tag);
    const manifest = bytes && parseManifest(bytes);
    if (bytes && !manifest) throw new DamagedEntry('a manifest is malformed');
    return manifest;
  }

  /** Adds the blobs in a manifest's layers to the store. */
  async restore({ layers }: Manifest): Promise<void> {
    const partsByBlob = new Map<string | undefined, Descriptor[]>();
    for (const layer of layers.filter(({ mediaType }) => mediaType === MEDIA_TYPES.part))
      getOrCreate(partsByBlob, layer.annotations?.[ANNOTATIONS.blob], () => []).push(layer);
    const tasks = [
      ...layers
        .filter(({ mediaType }) => mediaType === MEDIA_TYPES.pack)
        .map((layer) => () => this.download(layer, (pack) => unpack(pack, this.blobs))),
      ...[...partsByBlob].map(
        ([blob, parts]) =>
          () =>
            this.restoreLargeBlob(parseDigestAnnotation(blob), parts),
      ),
    ];
    await mapLimited(tasks, LAYERS_AT_ONCE.down, (task) => task());
  }

  /**
   * Saves blobs under the tags. Each group gets layers of its own, and no blob may be in two groups. With `isRepair`,
   * every layer gets a new digest, so that the registry cannot reuse a damaged copy.
   */
  save(
    tags: readonly string[],
    groups: readonly (readonly Digest[])[],
    annotations: Manifest['annotations'],
    isRepair: boolean,
  ): Promise<Manifest> {
    const layers = groups.flatMap(splitIntoLayers).map((content) => () => encodeLayer(content, this.blobs, isRepair));
    return this.saveLayers(tags, layers, annotations);
  }

  /** Uploads the layers first and the manifest last, so that a tag never names an incomplete entry. */
  async saveLayers(
    tags: readonly string[],
    encoders: readonly (() => Promise<Layer>)[],
    annotations: Manifest['annotations'],
  ): Promise<Manifest> {
    const attempt = async () => {
      if (!this.hasConfig) await this.writer.putBlob(descriptorOf(MEDIA_TYPES.config, CONFIG), CONFIG);
      this.hasConfig = true;
      const layers = await mapLimited(encoders, LAYERS_AT_ONCE.up, (encode) => this.upload(encode));
      const manifest = { layers, annotations };
      for (const tag of new Set(tags)) await this.writer.putManifest(tag, encodeManifest(manifest));
      return manifest;
    };
    // The registry's garbage collection may remove a layer before the manifest arrives. Try once more if so.
    return attempt().catch((error: unknown) => {
      if (!(error instanceof NotFound)) throw error;
      this.hasConfig = false;
      return attempt();
    });
  }

  private upload(encode: () => Promise<Layer>): Promise<Descriptor> {
    return this.uploads(async () => {
      const { descriptor, bytes } = await encode();
      if (await this.writer.putBlob(descriptor, bytes)) this.traffic.saved += bytes.length;
      return descriptor;
    });
  }

  private download(layer: Descriptor, take: (content: Buffer) => Promise<void> | void): Promise<void> {
    return this.downloads(async () => {
      const bytes = await this.reader.blob(layer);
      this.traffic.restored += bytes.length;
      await take(await decompressLayer(bytes));
    });
  }

  private async restoreLargeBlob(blob: Digest, parts: readonly Descriptor[]): Promise<void> {
    if (this.blobs.claim(blob)) return;
    const draft = this.blobs.draft(parts[0]?.annotations?.[ANNOTATIONS.executable] === 'true');
    try {
      for (const part of parts) {
        await this.download(part, (content) => {
          draft.write(content);
        });
      }
    } catch (error) {
      draft.discard();
      throw error;
    }
    if (draft.finish().hash !== blob.hash) throw new DamagedEntry('the parts of a blob do not match its hash');
  }
}
