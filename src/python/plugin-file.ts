import { warning } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import type { PinnedPlugin, PluginProject } from '../sources/source.js';
import type { PluginFile } from './protocol.js';

export function fileOf({ path, packagesFolder }: PinnedPlugin): PluginFile {
  return { path, packagesFolder };
}

/** Warns that a plugin is marked as deprecated, unless its declaration has `allow-deprecated`. */
export function warnOfDeprecation(plugin: PinnedPlugin, advice: string, { warn }: PluginProject): void {
  if (plugin.allowsDeprecated) return;
  const message = `the kind ${quoted(plugin.declaration.text)} is deprecated`;
  warn(warning('deprecated-plugin', message, { ...plugin.declaration.place, hint: advice || undefined }));
}
