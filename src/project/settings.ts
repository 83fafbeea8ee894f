import { pathToFileURL } from 'node:url';
import type { Warn } from '../diagnostics/diagnostic.js';
import { composeFully } from '../document/compose.js';
import { Conditions } from '../document/conditions.js';
import { Mapping, mappingOf, Scalar } from '../document/nodes.js';
import { Variables } from '../document/variables.js';
import { type Mirror, readMirrors } from './addresses.js';
import { exportedValue, type Option } from './options.js';

/** The result of one pass over project.conf, with its conditions applied. */
export interface ProjectSettings {
  readonly conf: Mapping;
  readonly options: ReadonlyMap<string, Option>;
  readonly conditions: Conditions;
  readonly variableDefinitions: Mapping;
  readonly variables: Variables;
  readonly aliases: Mapping;
  readonly mirrors: readonly Mirror[];
  /** The refs of each project, from `junction.refs` in the early pass and from `project.refs` in the full pass. */
  readonly refs: Mapping;
}

export interface ProjectSettingsInput {
  readonly conf: Mapping;
  readonly options: ReadonlyMap<string, Option>;
  readonly name: string;
  readonly maxJobs: number;
  readonly root: string;
  readonly topRoot: string;
  /** The project's entry in the user configuration. */
  readonly user: Mapping;
  readonly defaultMirror: string | undefined;
  readonly refs: Mapping | undefined;
  readonly warnOfMistake: Warn | undefined;
}

/** No condition may set these keys, because they are read before conditions can be evaluated. */
const UNCONDITIONAL_KEYS = [
  'name',
  'min-version',
  'element-path',
  'ref-storage',
  'defaults',
  'fatal-warnings',
  'options',
  'plugins',
  'junctions',
];

export function makeSettings(input: ProjectSettingsInput): ProjectSettings {
  const conditions = new Conditions(input.options, input.warnOfMistake);
  const conf = conditions.apply(input.conf, UNCONDITIONAL_KEYS);
  // Reject leftover list edits, except under `elements` and `sources`: those edit a kind's defaults, which load later.
  composeFully(conf.without('elements', 'sources'));
  const variableDefinitions = projectVariables(conf, input);
  const variables = new Variables(variableDefinitions);
  const withRoots = new Variables(rootVariables(input), variables);
  const fromUser = input.user.entries.has('mirrors');
  const mirrors = (fromUser ? input.user : conf).mappings('mirrors').map((mirror) => withRoots.expand(mirror));
  return {
    conf,
    options: input.options,
    conditions,
    variableDefinitions,
    variables,
    aliases: withRoots.expand(conf.mapping('aliases')),
    mirrors: readMirrors(mirrors, {
      fromUser,
      preferred: input.defaultMirror ?? input.user.optionalString('default-mirror'),
    }),
    refs: composeFully(conditions.apply(input.refs ?? Mapping.EMPTY))
      .allowOnly(['projects'])
      .mapping('projects'),
  };
}

export function refuseProtectedVariables(variables: Mapping): Mapping {
  for (const name of ['project-name', 'element-name', 'max-jobs']) {
    const node = variables.get(name);
    if (node)
      throw node.error(
        'protected-variable-redefined',
        `the variable "${name}" is set by the tool, and cannot be changed`,
      );
  }
  return variables;
}

function projectVariables(conf: Mapping, { name, maxJobs, options }: ProjectSettingsInput): Mapping {
  const written = refuseProtectedVariables(conf.mapping('variables'));
  const entries = new Map(written.entries)
    .set('project-name', new Scalar(name))
    .set('max-jobs', new Scalar(String(maxJobs)));
  for (const { variable, value } of options.values()) {
    if (variable !== undefined) entries.set(variable, new Scalar(exportedValue(value)));
  }
  return new Mapping(entries, written.span);
}

/**
 * Returns the variables that only aliases and mirrors may use. Anywhere else they would put this machine's paths into
 * keys.
 */
function rootVariables({ root, topRoot }: ProjectSettingsInput): Mapping {
  const uri = (folder: string) => pathToFileURL(folder).href;
  return mappingOf({
    'project-root': root,
    'project-root-uri': uri(root),
    'toplevel-root': topRoot,
    'toplevel-root-uri': uri(topRoot),
  });
}
