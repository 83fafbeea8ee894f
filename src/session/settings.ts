import type { BuildSettings, SchedulerSettings } from '../build/services.js';
import type { NetworkSettings } from '../network/retries.js';
import { loadUserConfig, type UserConfig } from '../project/user-config.js';
import type { ProjectOptions } from './options.js';

/** A command's options, laid over the user configuration and the defaults, in one group for each layer that uses them. */
export interface Settings {
  /** For the settings that depend on which project is loaded, such as mirrors and remotes. */
  readonly config: UserConfig;
  readonly network: NetworkSettings;
  readonly buildSettings: BuildSettings;
  readonly scheduling: SchedulerSettings;
}

export function resolveSettings(options: ProjectOptions): Settings {
  const config = loadUserConfig(options.config, options);
  const { builders, fetchers, jobs, onError, elementTimeout, errorLines, logFolder, keyLength } = config;
  return {
    config,
    network: { retries: config.networkRetries, stallSeconds: config.networkTimeout, signal: options.signal },
    buildSettings: {
      elementTimeout,
      errorLines,
      logFolder,
      keyLength,
      keepsFailedTrees: config.cacheBuildtrees !== 'never',
    },
    scheduling: { builders, fetchers, jobs, onError, earlyCutoff: options.earlyCutoff ?? true },
  };
}
