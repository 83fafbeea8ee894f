import { sorted } from '../../host/collections.js';
import { hostArchitecture } from '../../host/platform.js';
import type { UserConfig } from '../../project/user-config.js';

type Options = Readonly<Record<string, string>>;

/**
 * The inputs, besides the commit, that decide a job's cache keys. Each artifact's manifest records them, so that
 * pruning can compute the keys that such a job would need.
 */
export interface Variant {
  /** The top project's name. */
  readonly project: string;
  /** The architecture of the job's machine, which is the default of `build-arch` and of `arch` options. */
  readonly architecture: string;
  /** The project options that the job was given. */
  readonly options: Options;
  /** The options in the job's user configuration, by project name. */
  readonly configured: Readonly<Record<string, unknown>>;
}

export function variantOf(project: string, options: Options, config: UserConfig): Variant {
  const configured = sorted(config.document.mapping('projects').entries.keys()).flatMap((name) => {
    const own = config.forProject(name).mapping('options');
    return own.entries.size > 0 ? [[name, inNameOrder(own.plain())] as const] : [];
  });
  return {
    project,
    architecture: hostArchitecture(),
    options: inNameOrder(options),
    configured: Object.fromEntries(configured),
  };
}

/** Returns undefined if the annotation is missing or malformed. */
export function parseVariant(annotation: string | undefined): Variant | undefined {
  try {
    const variant = JSON.parse(annotation ?? '') as Variant;
    const texts = [variant.project, variant.architecture, ...Object.values(variant.options)];
    return texts.every((text) => typeof text === 'string') ? variant : undefined;
  } catch {
    return undefined;
  }
}

function inNameOrder<T>(record: Readonly<Record<string, T>>): Record<string, T> {
  return Object.fromEntries(sorted(Object.keys(record)).map((name) => [name, record[name] as T]));
}
