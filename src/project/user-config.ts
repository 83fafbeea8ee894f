import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import { Mapping } from '../document/nodes.js';
import { readDocument } from '../document/parse.js';
import { type Scope, SCOPES } from '../elements/scope.js';
import { baseFolder } from '../host/base-folders.js';
import { isRunAsBst } from '../host/bst-command.js';
import { readChoice } from '../host/typed-input.js';
import type { StoreLimits } from '../store/limits.js';
import { amountOf } from './amounts.js';
import { checkNumericOptions } from './numeric-options.js';

export const ERROR_POLICIES = ['continue', 'quit', 'terminate'] as const;
export type ErrorPolicy = (typeof ERROR_POLICIES)[number];

export const BUILD_TREE_POLICIES = ['auto', 'always', 'never'] as const;

export const DEFAULT_NETWORK_TIMEOUT = 60;

const ADDRESS_POLICIES = ['all', 'aliases', 'mirrors', 'user'] as const;

/** The settings that both the configuration file and the command line can give. */
export interface RunSettings {
  /** How many elements build at once. */
  readonly builders: number;
  /** How many elements fetch at once. */
  readonly fetchers: number;
  /** The value of `%{max-jobs}`. 0 means the number of cores, up to 8. */
  readonly maxJobs: number;
  /** How many jobs all builds together may run. By default the number of cores, or `maxJobs` if that is more. */
  readonly jobs: number;
  /** The seconds after which a build is ended. By default there is no limit. */
  readonly elementTimeout: number | undefined;
  /** The seconds after which no further build starts. By default there is no limit. */
  readonly timeBudget: number | undefined;
  readonly networkRetries: number;
  /** The seconds for which a transfer may make no progress. */
  readonly networkTimeout: number;
  readonly onError: ErrorPolicy;
  /** How many lines of a failed build's log to show. */
  readonly errorLines: number;
  /**
   * With `never`, the build tree of a failed build is discarded. The tree of a successful build is always discarded.
   */
  readonly cacheBuildtrees: (typeof BUILD_TREE_POLICIES)[number];
}

export interface UserConfig extends RunSettings {
  readonly storeFolder: string;
  readonly storeLimits: StoreLimits;
  /** Where each build's log is written, beside the copy in its artifact. */
  readonly logFolder: string | undefined;
  readonly buildScope: Scope;
  readonly fetchFrom: (typeof ADDRESS_POLICIES)[number];
  readonly trackFrom: (typeof ADDRESS_POLICIES)[number];
  readonly keyLength: number;
  readonly elementFormat: string;
  readonly document: Mapping;
  /** Returns a project's entry under `projects`, or an empty mapping. */
  forProject(name: string): Mapping;
}

const SECTIONS: Readonly<Record<string, readonly string[]>> = {
  scheduler: ['on-error', 'fetchers', 'builders', 'pushers', 'network-retries'],
  build: ['max-jobs', 'retry-failed', 'dependencies'],
  fetch: ['source'],
  track: ['source'],
  cache: ['quota', 'reserved-disk-space', 'low-watermark', 'storage-service', 'pull-buildtrees', 'cache-buildtrees'],
  logging: [
    'key-length',
    'verbose',
    'error-lines',
    'message-lines',
    'debug',
    'element-format',
    'message-format',
    'throttle-ui-updates',
  ],
};
const OTHER_KEYS = [
  'cachedir',
  'sourcedir',
  'builddir',
  'logdir',
  'workspacedir',
  'artifacts',
  'source-caches',
  'remote-execution',
  'projects',
];
const PROJECT_KEYS = [
  'options',
  'strict',
  'default-mirror',
  'mirrors',
  'artifacts',
  'source-caches',
  'remote-execution',
];

/** Reads `bst`'s user configuration, from `file` or from where `bst` looks for it. */
export function loadUserConfig(file: string | undefined, overrides: Partial<RunSettings> = {}): UserConfig {
  checkNumericOptions(overrides);
  const config = readConfig(file).allowOnly([...Object.keys(SECTIONS), ...OTHER_KEYS]);
  for (const [name, keys] of Object.entries(SECTIONS)) config.mapping(name).allowOnly(keys);
  const projects = config.mapping('projects');
  for (const name of projects.entries.keys()) projects.mapping(name).allowOnly(PROJECT_KEYS);
  const [scheduler, build, logging] = [config.mapping('scheduler'), config.mapping('build'), config.mapping('logging')];
  const cores = os.availableParallelism();
  const maxJobs = (overrides.maxJobs ?? count(build, 'max-jobs') ?? 0) || Math.min(cores, 8);
  return {
    storeFolder: storeFolderOf(config),
    storeLimits: storeLimitsOf(config.mapping('cache')),
    logFolder: logFolderOf(config),
    builders: overrides.builders ?? limit(scheduler, 'builders') ?? 4,
    fetchers: overrides.fetchers ?? limit(scheduler, 'fetchers') ?? 10,
    networkRetries: overrides.networkRetries ?? count(scheduler, 'network-retries') ?? 2,
    onError: overrides.onError ?? scheduler.oneOf('on-error', ERROR_POLICIES) ?? 'quit',
    maxJobs,
    jobs: overrides.jobs ?? Math.max(maxJobs, cores),
    elementTimeout: overrides.elementTimeout,
    timeBudget: overrides.timeBudget,
    networkTimeout: overrides.networkTimeout ?? DEFAULT_NETWORK_TIMEOUT,
    buildScope: build.oneOf('dependencies', SCOPES) ?? 'run',
    fetchFrom: config.mapping('fetch').oneOf('source', ADDRESS_POLICIES) ?? 'all',
    trackFrom: config.mapping('track').oneOf('source', ADDRESS_POLICIES) ?? 'aliases',
    errorLines: overrides.errorLines ?? count(logging, 'error-lines') ?? 20,
    cacheBuildtrees:
      overrides.cacheBuildtrees ??
      readChoice(config.mapping('cache').optionalString('cache-buildtrees') ?? '', BUILD_TREE_POLICIES) ??
      'auto',
    keyLength: count(logging, 'key-length') ?? 8,
    elementFormat: logging.optionalString('element-format') ?? '%{state: >12} %{full-key} %{name}',
    document: config,
    forProject: (name) => projects.mapping(name),
  };
}

/** Replaces `$NAME` and `${NAME}` with environment variables. References to unset variables stay as written. */
export function expandEnvironment(text: string, environment = process.env): string {
  return text.replace(
    /\$(?:(\w+)|\{([^}]*)\})/g,
    (whole, bare?: string, braced?: string) => environment[bare ?? braced ?? ''] ?? whole,
  );
}

function readConfig(given: string | undefined): Mapping {
  if (given !== undefined && !fs.existsSync(given))
    throw failure('missing-file', `there is no configuration file ${given}`);
  const usual = ['buildstream2.conf', 'buildstream.conf'].map((name) =>
    path.join(baseFolder('XDG_CONFIG_HOME', '.config'), name),
  );
  const file = given ?? usual.find((each) => fs.existsSync(each));
  return file === undefined ? Mapping.EMPTY : readDocument({ name: file, path: path.resolve(file) });
}

/** The store gets a folder of its own, as `bst` may use the same `cachedir`. */
function storeFolderOf(config: Mapping): string {
  return path.join(folderSetting(config, 'cachedir') ?? cacheHome(), 'compositor');
}

/**
 * Scripts that call `bst` expect logs in its default folder. When run as `compositor`, only `logdir` sets a log folder.
 */
function logFolderOf(config: Mapping): string | undefined {
  return folderSetting(config, 'logdir') ?? (isRunAsBst() ? path.join(cacheHome(), 'buildstream/logs') : undefined);
}

/** Reads a setting that must expand to an absolute path. It may start with `~` and contain environment variables. */
function folderSetting(config: Mapping, key: string): string | undefined {
  const node = config.optionalScalar(key);
  if (!node) return undefined;
  const folder = expandEnvironment(node.text.replace(/^~(?=\/|$)/, os.homedir()), {
    ...process.env,
    XDG_CACHE_HOME: cacheHome(),
  });
  if (!path.isAbsolute(folder)) throw node.error('invalid-value', `"${key}" must be an absolute path`);
  return folder;
}

function cacheHome(): string {
  return baseFolder('XDG_CACHE_HOME', '.cache');
}

function storeLimitsOf(cache: Mapping): StoreLimits {
  const watermark = amountOf(cache.optionalScalar('low-watermark'));
  if (watermark && !('share' in watermark))
    throw cache.required('low-watermark').error('invalid-value', '"low-watermark" must be a percentage');
  return {
    quota: amountOf(cache.optionalScalar('quota')),
    reserve: amountOf(cache.optionalScalar('reserved-disk-space')),
    lowWatermark: watermark?.share,
  };
}

/** As in `bst`, 0 means that there is no limit. */
function limit(section: Mapping, key: string): number | undefined {
  const value = count(section, key);
  return value === 0 ? Infinity : value;
}

function count(section: Mapping, key: string): number | undefined {
  const value = section.integer(key);
  if (value === undefined || value >= 0) return value;
  throw section.required(key).error('invalid-value', `"${key}" must be 0 or more`);
}
