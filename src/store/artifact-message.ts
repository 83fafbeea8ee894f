import { dump, DUMP_SCHEMA, realMapTag } from 'js-yaml';
import { Mapping, type Node, type PlainMapping, Scalar } from '../document/nodes.js';
import type { Digest } from './digest.js';
import { ARTIFACT } from './messages.js';
import { decode, encode } from './protobuf.js';
import { type Store } from './store.js';
import { Tree } from './tree.js';

/** The version that BuildStream 2 gives its artifact message. */
const MESSAGE_VERSION = 2;

export interface ArtifactKeys {
  /** Computed from the keys of the artifacts that the element was really built against. */
  readonly strong: string;
  /** Computed from the project alone. It equals `strong` except in non-strict mode. */
  readonly strict: string;
  /** Computed without the content of dependencies that are not strict. */
  readonly weak: string;
}

export interface ArtifactMessageContent {
  readonly keys: ArtifactKeys;
  /** Why the build failed, if it did. */
  readonly error?: string;
  readonly files: Tree;
  readonly log: Digest;
  readonly publicData: Mapping;
  readonly variables: PlainMapping;
  readonly environment: PlainMapping;
  readonly sandbox: object;
  readonly buildDependencies: readonly { project: string; element: string; key: string }[];
}

/** Decodes BuildStream's `Artifact` message. `metadata` lists the blobs that the artifact needs besides its files. */
export function decodeArtifact(bytes: Uint8Array) {
  const message = decode(ARTIFACT, bytes);
  const { publicData, lowDiversityMeta, highDiversityMeta } = message;
  const yamlBlobs = [publicData, lowDiversityMeta, highDiversityMeta].filter((digest) => digest !== undefined);
  const logs = message.logs.map((log) => log.digest);
  return {
    succeeded: message.buildSuccess,
    keys: { strong: message.strongKey, weak: message.weakKey, strict: message.strictKey },
    files: message.files ?? Tree.EMPTY.digest,
    publicData,
    logs,
    metadata: [...yamlBlobs, ...logs],
  };
}

export function encodeArtifact(store: Store, content: ArtifactMessageContent): Uint8Array {
  const options = { lineWidth: -1, noRefs: true, skipInvalid: true, schema: DUMP_SCHEMA.withTags(realMapTag) };
  const addYaml = (value: unknown) => store.blobs.addBytes(Buffer.from(dump(value, options)));
  return encode(ARTIFACT, {
    version: MESSAGE_VERSION,
    buildSuccess: content.error === undefined,
    buildError: content.error ?? 'succeeded',
    strongKey: content.keys.strong,
    weakKey: content.keys.weak,
    strictKey: content.keys.strict,
    files: store.saveTree(content.files),
    buildDeps: content.buildDependencies.map(({ project, element, key }) => ({
      projectName: project,
      elementName: element,
      cacheKey: key,
    })),
    publicData: addYaml(toOrderedData(content.publicData)),
    logs: [{ name: 'build.log', digest: content.log }],
    lowDiversityMeta: addYaml({ environment: content.environment, 'sandbox-config': content.sandbox }),
    highDiversityMeta: addYaml({ variables: content.variables }),
  });
}

/**
 * Converts a node to plain data with `Map`s. Plugins write public data out in its order, and a plain object would move
 * keys that look like numbers to the front.
 */
function toOrderedData(node: Node): unknown {
  if (node instanceof Scalar) return node.text;
  if (node instanceof Mapping) return new Map([...node.entries].map(([key, child]) => [key, toOrderedData(child)]));
  return node.items.map(toOrderedData);
}
