import type { Mapping } from '../document/nodes.js';
import { once } from '../host/collections.js';
import type { MirrorPlugin } from '../project/addresses.js';
import type { PinnedPlugin, PluginProject } from '../sources/source.js';
import type { MirrorAddress } from '../sources/upstream.js';
import type { PythonHost } from './host.js';
import { fileOf } from './plugin-file.js';
import type { PluginSpec } from './protocol.js';

/** A mirror whose URLs a Python plugin makes. `declaration` is its entry under `mirrors`. */
export function pythonMirror(
  host: PythonHost,
  plugin: PinnedPlugin,
  declaration: Mapping,
  project: PluginProject,
): MirrorPlugin {
  const spec: PluginSpec = {
    handle: host.plugins.handleOf({ declaration, project }),
    file: fileOf(plugin),
    kind: declaration.string('kind'),
    name: declaration.string('name'),
    declaration: host.nodes.handleOf(declaration),
    config: host.nodes.send(declaration.mapping('config')),
  };
  const common = { plugin, subject: declaration, warn: project.warn };
  return {
    aliases: once(() => host.request<string[]>({ ...common, method: 'mirrorAliases', params: { spec } })),
    address: ({ extra = null, ...url }) =>
      host.request<MirrorAddress>({ ...common, method: 'translateUrl', params: { spec, ...url, extra } }),
  };
}
