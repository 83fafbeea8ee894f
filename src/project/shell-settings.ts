import { Mapping } from '../document/nodes.js';
import type { HostMount } from '../sandbox/invocation.js';
import type { Environment } from '../sandbox/sandbox.js';
import { expandEnvironment } from './user-config.js';

export interface ShellSettings {
  readonly command: readonly string[];
  readonly environment: Environment;
  readonly hostFiles: readonly (HostMount & { readonly optional: boolean })[];
}

/** Reads the `shell` section of project.conf, and expands the host's environment variables in it. */
export function readShellSettings(conf: Mapping): ShellSettings {
  const shell = conf.mapping('shell').allowOnly(['command', 'environment', 'host-files']);
  const environment = Object.entries(shell.mapping('environment').texts());
  return {
    command: shell.strings('command'),
    environment: Object.fromEntries(environment.map(([name, value]) => [name, expandEnvironment(value)])),
    hostFiles: shell.list('host-files').map((item) => {
      const entry = item instanceof Mapping ? item : Mapping.EMPTY.with('path', item);
      const path = entry.allowOnly(['path', 'host_path', 'optional']).string('path');
      return {
        path: expandEnvironment(path),
        hostPath: expandEnvironment(entry.optionalString('host_path') ?? path),
        optional: entry.boolean('optional') ?? false,
      };
    }),
  };
}
