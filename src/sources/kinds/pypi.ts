import { failure } from '../../diagnostics/diagnostic.js';
import { quoted } from '../../diagnostics/wording.js';
import { wildcardMatcher } from '../../document/glob.js';
import type { Mapping } from '../../document/nodes.js';
import { parseJsonObject } from '../../network/json.js';
import { packageSource } from '../packages.js';
import { pluginConstant } from '../registries.js';
import type { SourceDefinition, SourceKind } from '../source.js';
import { Upstream } from '../upstream.js';
import { VERSION_KEYS } from '../versions.js';

const INDEX_ALIAS = 'pypi-index';
const INDEX_TYPE = 'application/vnd.pypi.simple.v1+json';

/** One file in the package index's JSON page for a package. */
interface IndexFile {
  readonly filename?: string;
  readonly url?: string;
  readonly yanked?: boolean | string;
  readonly hashes?: { readonly sha256?: string };
}

/** One Python package's source distribution. */
export const pypi: SourceKind = (definition) => {
  const config = definition.config.allowOnly([
    'url',
    'name',
    'ref',
    'prereleases',
    'include',
    'exclude',
    ...VERSION_KEYS,
  ]);
  const name = config.string('name');
  const pin = config.mapping('ref');
  if (pin.entries.size > 0) for (const key of ['suffix', 'sha256sum']) pin.required(key);
  return packageSource(definition, {
    addressKey: 'url',
    pin,
    extra: { ecosystem: 'PyPI' },
    async track(context, storage) {
      const page = indexPage(definition, name);
      const { files = [] }: { files?: IndexFile[] } = parseJsonObject(await context.text(page, { accept: INDEX_TYPE }));
      const { url = '', hashes } = (await newestOf(files, config)) ?? {};
      if (!hashes?.sha256)
        throw failure('track-failed', `the index has no source release of ${quoted(name)} that fits`);
      return { ref: { sha256sum: hashes.sha256, suffix: suffixOf(new URL(url, page.address).href, storage.address) } };
    },
  });
};

/** Returns the page that lists a package's files: below the project's alias, or else at the pinned plugin's default. */
function indexPage(definition: SourceDefinition, name: string): Upstream {
  const index = definition.optionalAlias(INDEX_ALIAS);
  if (index) return index.below(`${name}/`);
  const template = pluginConstant(definition, 'REST_API');
  if (template !== undefined) return Upstream.at(template.split('{name}').join(name));
  throw failure('missing-registry', 'tracking a pypi source needs the address of the package index', {
    hint: `in project.conf, set the alias \`${INDEX_ALIAS}\` to the address that ends in /simple/`,
  });
}

async function newestOf(files: readonly IndexFile[], config: Mapping): Promise<IndexFile | undefined> {
  const { clean, compare, explain } = await import('@renovatebot/pep440');
  const matches = (version: string) => (pattern: string) => wildcardMatcher(pattern).test(version);
  return files
    .flatMap((file) => {
      const version = clean(/-([^-]+)\.(?:tar\.gz|zip)$/.exec(file.filename ?? '')?.[1] ?? '');
      return version && !file.yanked ? [{ file, version }] : [];
    })
    .filter(({ version }) => config.boolean('prereleases') === true || !explain(version)?.is_prerelease)
    .filter(({ version }) => config.strings('include').every(matches(version)))
    .filter(({ version }) => !config.strings('exclude').some(matches(version)))
    .sort((a, b) => compare(a.version, b.version))
    .at(-1)?.file;
}

/** Returns a file's path below `storage`. The index may name another server, but both keep files below `packages/`. */
function suffixOf(address: string, storage: string): string {
  const [plain = ''] = address.split('#');
  return plain.startsWith(storage) ? plain.slice(storage.length) : plain.replace(/^.*?\/packages\//, '');
}
