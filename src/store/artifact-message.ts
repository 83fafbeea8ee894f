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
  /** From the keys of the artifacts that it was really built against. */
  readonly strong: string;
  /** From the project alone. Equal to `strong` except in non-strict mode. */
  readonly strict: string;
  /** Leaves out the content of dependencies that are not strict. */
  readonly weak: string;
}

export interface MessageContent {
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

/** What BuildStream's `Artifact` message says, and the blobs beside its files that belong to it. */
export function partsOfMessage(bytes: Uint8Array) {
  const message = decode(ARTIFACT, bytes);
  const { publicData, lowDiversityMeta, highDiversityMeta } = message;
  const metadata = [publicData, lowDiversityMeta, highDiversityMeta].filter((digest) => digest !== undefined);
  const logs = message.logs.map((log) => log.digest);
  return {
    succeeded: message.buildSuccess,
    keys: { strong: message.strongKey, weak: message.weakKey, strict: message.strictKey },
    files: message.files ?? Tree.EMPTY.digest,
    publicData,
    logs,
    others: [...metadata, ...logs],
  };
}

export function encodeArtifact(store: Store, content: MessageContent): Uint8Array {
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
    publicData: addYaml(inOrder(content.publicData)),
    logs: [{ name: 'build.log', digest: content.log }],
    lowDiversityMeta: addYaml({ environment: content.environment, 'sandbox-config': content.sandbox }),
    highDiversityMeta: addYaml({ variables: content.variables }),
  });
}

/** Plugins write public data out in its order, and a plain object would move keys that look like numbers to the front. */
function inOrder(node: Node): unknown {
  if (node instanceof Scalar) return node.text;
  if (node instanceof Mapping) return new Map([...node.entries].map(([key, child]) => [key, inOrder(child)]));
  return node.items.map(inOrder);
}
