// Implements the `%{field}` format strings of `compositor show`.
import { dump } from 'js-yaml';
import { failure } from '../diagnostics/diagnostic.js';
import { choiceHint, quoted } from '../diagnostics/wording.js';
import type { PlainMapping } from '../document/nodes.js';
import { printable } from './text.js';

export type ElementState = 'no reference' | 'junction' | 'cached' | 'failed' | 'fetch needed' | 'buildable' | 'waiting';

/** An element as `show` returns it. Variables are expanded, and every scalar is a string. */
export interface ShownElement {
  readonly name: string;
  readonly kind: string;
  readonly description: string;
  readonly state: ElementState;
  readonly key: string | null;
  readonly weakKey: string | null;
  readonly buildDependencies: readonly string[];
  readonly runtimeDependencies: readonly string[];
  readonly variables: Readonly<Record<string, string>>;
  readonly environment: Readonly<Record<string, string>>;
  readonly config: PlainMapping;
  readonly public: PlainMapping;
  /** Where the element's sources come from, with the fields of BuildStream's source provenance. */
  readonly sourceInfo: readonly PlainMapping[];
  /** The `hash/size` digest of the artifact's files. Null if the local store lacks them. */
  readonly artifactDigest: string | null;
}

const UNKNOWN_KEY = '?'.repeat(64);
const yaml = (value: unknown) =>
  dump(value, { lineWidth: -1, seqNoIndent: true }).split('\n').map(printable).join('\n');

const FIELDS: Readonly<Record<string, (element: ShownElement, keyLength: number) => string>> = {
  name: ({ name }) => name,
  kind: ({ kind }) => printable(kind),
  description: ({ description }) => printable(description),
  state: ({ state }) => state,
  key: ({ key }, length) => (key ?? UNKNOWN_KEY).slice(0, length),
  'full-key': ({ key }) => key ?? UNKNOWN_KEY,
  config: ({ config }) => yaml(config),
  vars: ({ variables }) => yaml(variables),
  env: ({ environment }) => yaml(environment),
  public: (element) => yaml(element.public),
  deps: (element) => yaml([...new Set([...element.buildDependencies, ...element.runtimeDependencies])]).trimEnd(),
  'build-deps': ({ buildDependencies }) => yaml(buildDependencies).trimEnd(),
  'runtime-deps': ({ runtimeDependencies }) => yaml(runtimeDependencies).trimEnd(),
  'source-info': ({ sourceInfo }) => yaml(sourceInfo),
  'artifact-cas-digest': ({ artifactDigest }) => artifactDigest ?? '',
  // Compositor has no workspaces. These fields exist so that formats written for `bst` still work.
  workspaced: () => '',
  'workspace-dirs': () => '',
};

/** Matches `%{field}`, optionally with Python's `[[fill]align][width][.precision]` after a colon. */
const PLACEHOLDER = /%\{([\w-]+)(?::(?:([^}])?([<>^]))?(\d{0,4})(?:\.(\d+))?s?)?\}/g;

export function formatElement(format: string, element: ShownElement, keyLength: number): string {
  return format.replace(PLACEHOLDER, (_, name: string, fill = ' ', align = '<', width = '', precision?: string) => {
    const field = Object.hasOwn(FIELDS, name) ? FIELDS[name] : undefined;
    if (!field)
      throw failure('invalid-format', `the format has no field ${quoted(name)}`, {
        hint: choiceHint(name, Object.keys(FIELDS)),
      });
    const value = field(element, keyLength).slice(0, precision === undefined ? undefined : Number(precision));
    const padding = Math.max(0, Number(width) - value.length);
    const before = { '<': 0, '>': padding, '^': padding >> 1 }[align as '<' | '>' | '^'];
    return String(fill).repeat(before) + value + String(fill).repeat(padding - before);
  });
}
