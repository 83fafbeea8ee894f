import fs from 'node:fs';
import path from 'node:path';
import { Configuration } from '../assets/configuration.js';
import type { Warn } from '../diagnostics/diagnostic.js';
import { failure, warning } from '../diagnostics/diagnostic.js';
import { isDirectory } from '../host/files.js';

const DEFAULT_FILE = 'traits.json';

export interface TraitOptions {
  /** A folder of traits and discoveries, a JSON configuration, or one made in code. By default the project's `traits.json`. */
  readonly traits?: string | Configuration;
  /** If false, the project's own traits and plugins are not run. By default true. */
  readonly trustProjectCode?: boolean;
}

export function traitConfiguration(
  { traits, trustProjectCode = true }: TraitOptions,
  root: string,
  warn: Warn,
): Configuration {
  const found = typeof traits === 'object' ? traits : read(traits, root);
  if (trustProjectCode || found.traitPaths.length + found.discoveryPaths.length === 0) return found;
  warn(
    warning('untrusted-code', "the project's own traits are not run, as this job may hold secrets", {
      hint: 'set the input `trust-project-code`',
    }),
  );
  const { traits: classes, discoveries, disabledTraits, disabledDiscoveries } = found;
  return new Configuration({ traits: classes, discoveries, disabledTraits, disabledDiscoveries });
}

function read(named: string | undefined, root: string): Configuration {
  const location = named ?? path.join(root, DEFAULT_FILE);
  if (isDirectory(location)) return new Configuration({ traitPaths: [location], discoveryPaths: [location] });
  if (fs.existsSync(location)) return Configuration.load(location);
  if (named === undefined) return new Configuration();
  throw failure('missing-file', `there is no folder of traits or trait configuration ${named}`);
}
