import path from 'node:path';
import { PackageURL } from 'packageurl-js';
import { Mapping } from '../document/nodes.js';
import { productOf } from '../elements/manifest/modules.js';
import type { ElementSource } from '../sources/source.js';

/** A source as package managers and vulnerability databases know it. */
export interface Package {
  readonly type: string;
  /** The name, with its namespace if it has one. */
  readonly name: string;
  readonly version: string;
  readonly qualifiers?: Record<string, string>;
}

const ARCHIVE_EXTENSION = /\.(tar(\.\w+)?|tgz|tbz2?|txz|zip|crate)$/;

/**
 * Identifies the package of a source, from one of the source's provenance records. Returns undefined for a local file,
 * or for a URL that is not public.
 */
export function packageOf(record: Mapping, { declaration }: ElementSource, isPublic: boolean): Package | undefined {
  const [kind, url, medium] = [record.string('kind'), record.string('url'), record.string('medium')];
  const [pinned, guess] = [record.string('version'), record.optionalString('version-guess')];
  const extra = record.mapping('extra-data').texts();
  const config = declaration instanceof Mapping ? declaration : Mapping.EMPTY;
  const file = path.posix.basename(url).replace(ARCHIVE_EXTENSION, '');
  const [, nameInUrl = file, versionInUrl = guess ?? pinned] = /^(.+)-v?(\d[^-]*)$/.exec(file) ?? [];

  if (medium === 'remote-file' && /^cargo\d*$/.test(kind) && guess)
    return {
      type: 'cargo',
      name: file.endsWith(`-${guess}`) ? file.slice(0, -guess.length - 1) : nameInUrl,
      version: guess,
    };
  if (medium === 'pypi' && extra['package-name']) return { type: 'pypi', name: extra['package-name'], version: pinned };
  if (kind === 'pypi') return { type: 'pypi', name: config.optionalString('name') ?? nameInUrl, version: versionInUrl };
  if (kind === 'cpan') {
    const author = /\/id\/\w\/\w\w\/([^/]+)\//.exec(url)?.[1];
    return { type: 'cpan', name: author ? `${author}/${nameInUrl}` : nameInUrl, version: versionInUrl };
  }
  if (kind === 'go_module') {
    const ref = config.get('ref');
    const version = ref instanceof Mapping ? ref.optionalString('go-version') : undefined;
    return { type: 'golang', name: config.string('module'), version: version ?? extra['tag-name'] ?? pinned };
  }
  if (medium === 'oci-image') {
    const image = extra['image-name'] ?? '';
    const repository = `${url.replace(/^\w+:\/\/|\/.*$/g, '')}/${image}`;
    const version = pinned.includes(':') ? pinned : `sha256:${pinned}`;
    return { type: 'oci', name: path.posix.basename(image), version, qualifiers: { repository_url: repository } };
  }
  if (!isPublic) return undefined;
  const name = productOf(record);
  const [, host, repository] = /^\w+:\/\/(github\.com|bitbucket\.org)\/([^/]+\/[^/]+?)(?:\.git)?\/?$/.exec(url) ?? [];
  if (medium === 'git' && host && repository)
    return { type: host.replace(/\..*/, ''), name: repository, version: pinned };
  if (!name) return undefined;
  const qualifiers: Record<string, string> =
    medium === 'git' ? { vcs_url: `git+${url}@${pinned}` } : { download_url: url, checksum: `sha256:${pinned}` };
  return { type: 'generic', name, version: guess ?? pinned, qualifiers };
}

/** Returns the package URL (purl), or undefined if the name is not valid for the package's type. */
export function packageUrlOf({ type, name, version, qualifiers }: Package): string | undefined {
  const { dir, base } = path.posix.parse(name);
  try {
    return new PackageURL(type, dir || undefined, base, version, qualifiers, undefined).toString();
  } catch {
    return undefined;
  }
}
