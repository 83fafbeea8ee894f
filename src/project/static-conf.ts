import { quoted } from '../diagnostics/wording.js';
import { type Mapping, Scalar } from '../document/nodes.js';
import type { ProjectFolder } from './folder.js';
import { requireSymbol } from './names.js';

const FORMAT = { major: 2, minor: 8 };
export const NEWEST_FORMAT = `${FORMAT.major}.${FORMAT.minor}`;

export const PROJECT_KEYS = [
  ...['name', 'min-version', 'element-path', 'ref-storage', 'defaults', 'fatal-warnings', 'fail-on-overlap'],
  ...['options', 'plugins', 'junctions', 'aliases', 'mirrors', 'artifacts', 'source-caches', 'shell'],
  ...['variables', 'environment', 'environment-nocache', 'sandbox', 'split-rules', 'elements', 'sources'],
  'source-provenance-attributes',
];

/** The settings that are read from project.conf as written, before any include or condition is applied. */
export interface StaticConf {
  readonly name: string;
  readonly elementFolder: string;
  readonly defaultTargets: readonly Scalar[];
  readonly fatalWarnings: readonly string[];
  /** True with `ref-storage: project.refs`. */
  readonly refsInFiles: boolean;
  /** For each project name, the junctions that may load that project although it is also loaded elsewhere. */
  readonly duplicates: ReadonlyMap<string, readonly Scalar[]>;
  /** The junctions whose projects never conflict with another instance of the same project. */
  readonly internal: readonly Scalar[];
  readonly forbidsSubprojectUris: boolean;
}

export function readStaticConf(conf: Mapping, folder: ProjectFolder): StaticConf {
  checkVersion(conf);
  conf.without('(@)', '(?)').allowOnly(PROJECT_KEYS);
  const junctions = conf.mapping('junctions').allowOnly(['duplicates', 'internal', 'disallow-subproject-uris']);
  const duplicates = junctions.mapping('duplicates');
  return {
    name: requireSymbol(conf.string('name'), 'a project', conf.scalar('name')),
    elementFolder: folder.pathOf(conf.optionalScalar('element-path') ?? new Scalar('.'), 'folder'),
    defaultTargets: conf.mapping('defaults').allowOnly(['targets']).scalars('targets'),
    fatalWarnings: conf.strings('fatal-warnings'),
    refsInFiles: conf.oneOf('ref-storage', ['inline', 'project.refs']) === 'project.refs',
    duplicates: new Map([...duplicates.entries.keys()].map((name) => [name, duplicates.scalars(name)])),
    internal: junctions.scalars('internal'),
    forbidsSubprojectUris: junctions.boolean('disallow-subproject-uris') ?? false,
  };
}

export function checkVersion(conf: Mapping): void {
  const node = conf.optionalScalar('min-version');
  if (!node) return;
  const [, major, minor] = /^(\d+)\.(\d+)(?:\.|$)/.exec(node.text) ?? [];
  if (major === undefined)
    throw node.error('invalid-value', `"min-version" must look like 2.0, not ${quoted(node.text)}`);
  if (Number(major) !== FORMAT.major || Number(minor) > FORMAT.minor) {
    const known = `${FORMAT.major}.0 to ${NEWEST_FORMAT}`;
    throw node.error(
      'unsupported-project',
      `the project needs BuildStream ${node.text}, and Compositor reads ${known}`,
    );
  }
}
