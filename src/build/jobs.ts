import { encodeKeyInput } from '../document/key-encoding.js';
import { mappingOf } from '../document/nodes.js';
import { Variables } from '../document/variables.js';
import type { Element } from '../elements/element.js';
import { needsSandbox } from '../elements/kind.js';
import type { Environment } from '../sandbox/sandbox.js';
import { type JobDemand, NO_JOBS } from './slots.js';

/**
 * A build that is expected to take longer waits for all of the job limit, since it cannot take up jobs that come free
 * later.
 */
const LONG_BUILD_SECONDS = 300;

/** Returns how much of the run's job limit an element needs. An element that does not use `%{max-jobs}` needs none. */
export function jobDemandOf(element: Element, limit: number, expectedSeconds: number): JobDemand {
  if (!needsSandbox(element.recipe)) return NO_JOBS;
  const own = Number(element.variables.get('max-jobs'));
  const most = Math.min(own, limit);
  const other = variablesWith(element, own + 1);
  const changed = Object.keys(changedEnvironment(element, own + 1));
  // If the number of jobs goes into the cache key, the build must get exactly that number.
  const isKeyed =
    changed.some((name) => !element.uncachedEnvironment.includes(name)) ||
    encodeKeyInput(other.expand(element.unexpanded.config)) !== encodeKeyInput(element.config);
  if (isKeyed) return { least: most, most };
  if (changed.length === 0) return NO_JOBS;
  return { least: expectedSeconds > LONG_BUILD_SECONDS ? most : Math.min(most, Math.ceil(limit / 2)), most };
}

/**
 * Returns the environment variables that change if `%{max-jobs}` is `jobs`. Only those of `environment-nocache` may
 * change.
 */
export function jobEnvironment(element: Element, jobs: number): Environment {
  const changed = jobs > 0 ? Object.entries(changedEnvironment(element, jobs)) : [];
  return Object.fromEntries(changed.filter(([name]) => element.uncachedEnvironment.includes(name)));
}

function changedEnvironment(element: Element, jobs: number): Environment {
  const all = Object.entries(variablesWith(element, jobs).expand(element.unexpanded.environment).texts());
  return Object.fromEntries(all.filter(([name, value]) => element.environment[name] !== value));
}

function variablesWith({ variables }: Element, jobs: number): Variables {
  return new Variables(mappingOf({ 'max-jobs': String(jobs) }), variables);
}
