// Reads an OCI layout that a project has built: `index.json`, and the blobs under `blobs/`.
import { diagnosticsOf, messageOf } from '../../diagnostics/caught.js';
import { failure } from '../../diagnostics/diagnostic.js';
import { counted, quoted } from '../../diagnostics/wording.js';
import { present } from '../../host/collections.js';
import type { BlobContent } from '../../network/blob-upload.js';
import type { ImageName } from '../../network/image-name.js';
import { type Descriptor, type Manifest, parseManifest, platformName } from '../../network/oci.js';
import { readArchive } from '../../sources/archives.js';
import { resolveEntry, walkTree } from '../../store/tree-paths.js';
import type { FileEntry, Tree } from '../../store/tree.js';
import type { PublishJob } from '../publication.js';
import type { ImageSource } from './copy.js';
import { blobInFile } from './remote-repository.js';

const REF_NAME = 'org.opencontainers.image.ref.name';
const MAX_MANIFEST_BYTES = 16 * 2 ** 20;
const MAX_SUGGESTIONS = 5;

export function isLayout(tree: Tree): boolean {
  return tree.entries.has('oci-layout') && tree.entries.has('index.json');
}

/**
 * Finds the layout that `setting` names, as `PATH` or `PATH:NAME`. Without a setting, returns the artifact itself if it
 * is a layout, and otherwise undefined.
 */
export async function findLayout(job: PublishJob, setting: string | undefined): Promise<Layout | undefined> {
  const trees = [...(await job.filesOf([job.element])), job.files];
  if (setting === undefined) {
    const tree = trees.find(isLayout);
    return tree && new Layout(tree, job);
  }
  const [path = '', choice] = setting.split(/:(.*)/s);
  const entry = trees.map((tree) => resolveEntry(tree, path)).find(Boolean);
  const tree = entry?.type === 'file' ? await unpacked(entry, path, job) : entry;
  if (tree?.type === 'directory' && isLayout(tree)) return new Layout(tree, job, choice);
  const others = layoutPathsIn(job.files).map(quoted).join(', ');
  throw failure('invalid-layout', `${job.element.name} has no OCI layout at ${quoted(path)}`, {
    hint: others
      ? `it has one at ${others}`
      : 'a layout is a folder, or a tar file, with `oci-layout` and `index.json`',
  });
}

async function unpacked({ digest }: FileEntry, path: string, { element, store, network }: PublishJob): Promise<Tree> {
  const file = await store.blobs.verifiedFile(digest);
  return readArchive(file, {}, { store, signal: network.signal }).catch((error: unknown) => {
    if (diagnosticsOf(error)[0]?.code !== 'invalid-archive') throw error;
    throw failure('invalid-layout', `${quoted(path)} of ${element.name} is no OCI layout: ${messageOf(error)}`);
  });
}

export function layoutPathsIn(tree: Tree): string[] {
  const paths = isLayout(tree) ? ['/'] : [];
  for (const [path, entry] of walkTree(tree, '/')) if (entry.type === 'directory' && isLayout(entry)) paths.push(path);
  return paths.slice(0, MAX_SUGGESTIONS);
}

export class Layout implements ImageSource {
  readonly index: Manifest;

  /** `choice` is the name or the digest of the image that the user wants. */
  constructor(
    private readonly tree: Tree,
    private readonly job: Pick<PublishJob, 'element' | 'store'>,
    private readonly choice?: string,
  ) {
    this.index = this.parse('index.json', this.fileAt('index.json'));
  }

  /** Chooses the image to push under `name`. If the images differ only in their platform, returns their index. */
  async imageFor(name?: ImageName): Promise<Manifest> {
    const { choice, index } = this;
    const all = index.manifests ?? [];
    const tried = choice
      ? [all.filter((each) => isCalled(each, choice))]
      : [all, all.filter((each) => name !== undefined && isMeantFor(each, name))];
    const chosen = tried.find((some) => new Set(some.map(({ digest }) => digest)).size === 1);
    if (chosen) return this.manifest(present(chosen[0]));
    if (tried[0]?.length === all.length && areVariantsOfOneImage(all)) return index;
    const problem = choice ? `no single image called ${quoted(choice)}` : counted(all.length, 'image');
    throw failure('ambiguous-layout', `the OCI layout of ${this.job.element.name} has ${problem}`, {
      details: all.map(describe),
      hint:
        all.length > 0
          ? 'pick one by its name or digest, as in `--layout PATH:NAME` or the input `image-layout`'
          : undefined,
    });
  }

  /** True if this manifest is the layout's index, or its only image. */
  consistsOf({ descriptor }: Manifest): boolean {
    return [[this.index.descriptor], this.index.manifests ?? []].some((all) =>
      all.every(({ digest }) => digest === descriptor.digest),
    );
  }

  /** Returns the image that the user chose, or else the index of all images. */
  async chosenOrAll(): Promise<Manifest> {
    return this.choice ? this.imageFor() : this.index;
  }

  manifest(descriptor: Descriptor): Promise<Manifest> {
    return Promise.resolve(this.parse(pathOf(descriptor), this.fileOf(descriptor), descriptor.mediaType));
  }

  blob(descriptor: Descriptor): BlobContent | undefined {
    if (descriptor.urls?.length && !resolveEntry(this.tree, pathOf(descriptor))) return undefined;
    const { digest } = this.fileOf(descriptor);
    return blobInFile(descriptor, () => this.job.store.blobs.verifiedFile(digest));
  }

  /**
   * Returns a blob's file. The store also names files by SHA-256, so the digest is checked without reading the file.
   */
  fileOf(descriptor: Descriptor): FileEntry {
    const file = this.fileAt(pathOf(descriptor));
    const hasOtherHash = descriptor.digest.startsWith('sha256:') && descriptor.digest !== `sha256:${file.digest.hash}`;
    if (hasOtherHash || file.digest.size !== descriptor.size)
      throw this.invalid(`${pathOf(descriptor)} does not have the digest and size that it is listed with`);
    return file;
  }

  private fileAt(path: string): FileEntry {
    const entry = resolveEntry(this.tree, path);
    if (entry?.type !== 'file') throw this.invalid(`${path} is missing`);
    return entry;
  }

  private parse(path: string, { digest }: FileEntry, mediaType?: string): Manifest {
    if (digest.size > MAX_MANIFEST_BYTES) throw this.invalid(`${path} is too large for a manifest`);
    const bytes = this.job.store.blobs.read(digest);
    try {
      return parseManifest(bytes, mediaType);
    } catch {
      throw this.invalid(`${path} is not a valid manifest or index`);
    }
  }

  private invalid(problem: string): Error {
    return failure('invalid-layout', `in the OCI layout of ${this.job.element.name}, ${problem}`);
  }
}

function pathOf({ digest }: Descriptor): string {
  return `blobs/${digest.replace(':', '/')}`;
}

/** A layout names an image by a tag alone, or by a full name with a tag. The user may give either, or the digest. */
function isCalled({ digest, annotations }: Descriptor, text: string): boolean {
  const name = annotations?.[REF_NAME];
  return text === digest || text === name || text === name?.split(':').at(-1);
}

/**
 * True if the layout's name for an image matches the name that is pushed. If the layout names a repository, its last
 * part must match too, since many images have the tag `latest`.
 */
function isMeantFor({ annotations }: Descriptor, { repository, tag }: ImageName): boolean {
  const name = annotations?.[REF_NAME];
  const lastPart = (text: string) => text.slice(text.lastIndexOf('/') + 1);
  return (
    name !== undefined && tag !== undefined && (name === tag || lastPart(name) === `${lastPart(repository)}:${tag}`)
  );
}

function areVariantsOfOneImage(images: readonly Descriptor[]): boolean {
  const platforms = new Set(images.flatMap(({ platform }) => (platform ? platformName(platform) : [])));
  const names = new Set(images.map(({ annotations }) => annotations?.[REF_NAME]));
  return platforms.size === images.length && names.size === 1;
}

function describe({ digest, annotations, platform }: Descriptor): string {
  return [annotations?.[REF_NAME], platform && platformName(platform), digest].filter(Boolean).join(' ');
}
