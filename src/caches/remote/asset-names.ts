import { hashKeyInput } from '../../document/key-encoding.js';
import type { Definition } from '../../elements/element.js';
import { flatName } from '../../elements/scope.js';
import { present } from '../../host/collections.js';
import type { AssetType } from '../../remote/assets.js';
import { sourcesKeyInput } from '../../sources/gather.js';
import type { ElementSource } from '../../sources/source.js';
import type { CacheKind } from './remote-selection.js';

const URN = 'urn:fdc:buildstream.build:2020';

/** An artifact or a source tree, by the URIs under which BuildStream keeps it in a remote's index. */
export interface RemoteAsset {
  readonly content: CacheKind;
  readonly type: AssetType;
  readonly uris: readonly [string, ...string[]];
}

export function artifactAsset({ project, localName }: Definition, key: string, ...otherKeys: string[]): RemoteAsset {
  const uriOf = (each: string) =>
    `${URN}:artifact:${project.name}/${flatName(localName).replace(/[^\w.-]/g, '_')}/${each}`;
  return { content: 'artifacts', type: 'Blob', uris: [uriOf(key), ...otherKeys.map(uriOf)] };
}

/** The asset for all of an element's sources, staged together. */
export function sourcesAsset({ sources }: Definition): RemoteAsset {
  return {
    content: 'source-caches',
    type: 'Blob',
    uris: [`${URN}:source:${hashKeyInput(present(sourcesKeyInput(sources)))}`],
  };
}

/** The asset for one source alone. */
export function sourceAsset({ kind, source }: ElementSource): RemoteAsset {
  return {
    content: 'source-caches',
    type: 'Directory',
    uris: [`${URN}:source:${kind}/${hashKeyInput(present(source?.key))}`],
  };
}

/** Returns the field of `Traffic` that counts transfers of this asset. */
export function trafficFieldOf({ content }: RemoteAsset): 'artifacts' | 'sources' {
  return content === 'artifacts' ? 'artifacts' : 'sources';
}
