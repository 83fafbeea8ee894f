import { quoted } from '../../diagnostics/wording.js';
import type { Scalar } from '../../document/nodes.js';
import { parseJsonObject } from '../../network/json.js';
import { unpackRelease } from '../download.js';
import { fileInfo } from '../info.js';
import { requiredAddress } from '../registries.js';
import type { FetchContext, SourceKind } from '../source.js';
import { Upstream } from '../upstream.js';

/** A release tarball whose URL is a template of its version. */
export const anitya: SourceKind = (definition) => {
  const config = definition.config.allowOnly(['project-id', 'url', 'ref', 'exclude', 'api-url']);
  const template = config.scalar('url');
  const exclude = config.strings('exclude');
  const [fixedPart = ''] = template.text.split('{');
  const prefix = definition.upstream(fixedPart);
  const project = config.scalar('project-id').integer('"project-id"');
  const archiveOf = (version: string) => prefix.below(filledIn(template, version).slice(fixedPart.length));

  async function track(context: FetchContext) {
    const query = Upstream.at(`${requiredAddress(definition, 'api-url')}versions/?project_id=${project}`);
    const { stable_versions: [version] = [] }: { stable_versions?: string[] } = parseJsonObject(
      await context.text(query),
    );
    if (version === undefined) throw config.error('track-failed', `the project ${project} has no stable version`);
    return { ref: { version, sha256sum: (await context.download(archiveOf(version))).digest.hash } };
  }

  if (!config.get('ref')) return { key: undefined, track };
  const pin = config.mapping('ref').allowOnly(['version', 'sha256sum']);
  const [version, ref] = [pin.string('version'), pin.string('sha256sum')];
  const archive = archiveOf(version);
  return {
    key: [template.text, version, ref, exclude],
    ref,
    track,
    fetch: (context) => unpackRelease(context, archive, ref, exclude),
    describe: () => [fileInfo(archive, ref)],
  };
};

function filledIn(template: Scalar, version: string): string {
  const parts = new Map(Object.entries(versionParts(version)));
  return template.text.replace(/\{(\w*)\}/g, (field, name: string) => {
    const value = parts.get(name);
    if (value === undefined)
      throw template.error('invalid-value', `the version ${quoted(version)} has nothing for ${field}`);
    return value;
  });
}

/**
 * Splits a version into the fields of a URL template. `major`, `minor` and `patch` come from the first dotted numbers,
 * or else from the first number. `v1.2.3-rc1+x` has every field.
 */
function versionParts(version: string): Record<string, string> {
  const numbers = /\d+(\.\d+)+/.exec(version) ?? /\d+/.exec(version);
  if (!numbers) return { version, prefix: '', prerelease: '', metadata: '' };
  const [major = '', minor = '', patch = ''] = numbers[0].split('.');
  const [prerelease = '', ...metadata] = version
    .slice(numbers.index + numbers[0].length)
    .replace(/^[-_.~]+/, '')
    .split('+');
  return {
    version,
    prefix: version.slice(0, numbers.index),
    major,
    minor,
    patch,
    prerelease,
    metadata: metadata.join('+'),
  };
}
