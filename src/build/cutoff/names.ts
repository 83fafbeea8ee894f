// Early cutoff skips a build whose key is new, if an earlier build had the same inputs. Equal inputs have equal names,
// which this file makes. job-cache.ts skips single sandbox jobs, and earlier-builds.ts finds artifacts by name.
import { hashKeyInput, type KeyFields, type KeyInput } from '../../document/key-encoding.js';
import type { Element } from '../../elements/element.js';
import type { ElementCommand } from '../../elements/kind.js';
import { identityOf } from '../../elements/scope.js';
import { type Keys, platformFields } from '../../graph/keys.js';
import { present, sorted } from '../../host/collections.js';
import type { Environment, Job, Platform, SandboxName } from '../../sandbox/sandbox.js';
import { sourcesTreeKey } from '../../sources/gather.js';
import type { ContentSummary } from '../../store/reuse.js';

/** Part of every name. Raise it when a sandbox shows a job something new, or when a `ReuseRecord` changes its meaning. */
const VERSION = 1;

export interface ElementJob extends Job {
  readonly commands: readonly ElementCommand[];
}

/** Where a job runs. A build can tell the two local sandboxes apart. */
export interface JobPlace {
  readonly platform: Platform;
  readonly sandbox: SandboxName;
}

/**
 * Returns the inputs of a job's name: all that the job can see or is told, except the variables of
 * `environment-nocache`.
 */
export function jobFields(job: ElementJob, element: Element, { platform, sandbox }: JobPlace): KeyFields {
  const { commands } = job;
  return {
    root: job.root.digest.hash,
    companions: job.companions?.map(({ digest }) => digest.hash),
    writable: job.writable,
    workingDirectory: job.workingDirectory,
    collect: job.collect,
    program: job.program,
    commands: commands.map(({ text, workingDirectory, isSilent }) => ({ text, workingDirectory, isSilent })),
    environments: commands.map(({ environment, integrator = element }) => keyedVariables(environment, integrator)),
    platform: platformFields(platform),
    sandbox,
    // Many elements integrate the same root. A look-up must not restore the artifact of one of the others.
    owner: isIntegration(job) ? identityOf(element) : undefined,
  };
}

export function isIntegration({ commands }: ElementJob): boolean {
  return commands.every(({ integrator }) => integrator !== undefined);
}

/**
 * Returns the inputs of a build's name, for an element whose recipe has `unkeyedInputs`. They decide its jobs, and what
 * it makes of their output. Unlike `jobFields`, this needs neither sources nor dependencies in the store. `staged` is
 * in staging order.
 */
export function buildFields(
  element: Element,
  staged: ReadonlyMap<Element, ContentSummary>,
  keys: Keys,
  sandbox: SandboxName | undefined,
): KeyFields {
  const { recipe, sources, dependencies } = element;
  // Dependencies are given by position, since two junctions of one project have elements with the same identity.
  const positions = new Map([...staged.keys()].map((each, position) => [each, position]));
  const positionOf = (each: Element) => present(positions.get(each));
  const commandEnvironmentOf = (each: Element) => keyedVariables(each.environment, each);
  return {
    // The record of an image names the image, and the elements that its files came from.
    element: identityOf(element),
    own: keys.ownInputs(element),
    unkeyed: recipe?.unkeyedInputs,
    // The cache key lacks these two: it sorts the variables, and leaves out which plugin has fetched the sources.
    environment: recipe?.runsCommands ? commandEnvironmentOf(element) : undefined,
    sources: sourcesTreeKey(sources),
    isUnchecked: element.isUnchecked,
    sandbox,
    dependencies: dependencies.flatMap(({ build, element, path }) => (build ? [[positionOf(element), path]] : [])),
    staged: [...staged].map(([each, { hash, mayIntegrate }]) => ({
      element: identityOf(each),
      content: hash,
      // The run-time dependencies decide what else is staged at each location.
      runtime: each.runtimeDependencies.map(positionOf),
      environment: mayIntegrate ? commandEnvironmentOf(each) : undefined,
    })),
  };
}

/** Like `buildFields`, without the sources. While these stay equal, a composite's build tree can be used again. */
export function recipeFields(...[element, ...rest]: Parameters<typeof buildFields>): KeyFields {
  const { recipe, platform, variables } = element;
  const own = { key: recipe?.key, platform: platformFields(platform), buildRoot: variables.get('build-root') };
  return { ...buildFields(element, ...rest), own, sources: undefined };
}

export function nameOf(fields: KeyFields): string {
  return hashKeyInput({ 'compositor-cutoff': VERSION, ...fields });
}

/**
 * Returns the variables that go into a name, in their order, which a command can see. The list of `environment-nocache`
 * goes in too, so elements that differ in it share no job.
 */
function keyedVariables(environment: Environment, { uncachedEnvironment }: Element): KeyInput {
  const keyed = Object.entries(environment).filter(([name]) => !uncachedEnvironment.includes(name));
  return [keyed, sorted(uncachedEnvironment)];
}
