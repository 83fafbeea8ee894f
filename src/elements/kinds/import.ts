import { quoted } from '../../diagnostics/wording.js';
import { folderAt, placedAt } from '../../store/tree-paths.js';
import type { ElementKind } from '../kind.js';

/** Makes an artifact from the element's sources, without running any command. */
export const importKind: ElementKind = {
  defaults: { config: { source: '/', target: '/' } },

  configure(element) {
    const config = element.config.allowOnly(['source', 'target']);
    const [source, target] = [config.string('source'), config.string('target')];
    if (element.sources.length === 0)
      throw element.document.error('missing-sources', 'an import element needs a source');
    return {
      key: { source, target },
      runsCommands: false,
      readsNoFiles: true,
      async assemble(workshop) {
        const files = folderAt(await workshop.sources(), source);
        if (files && !files.isEmpty) return { files: placedAt(target, files) };
        throw config.required('source').error('nothing-to-import', `the sources have no files in ${quoted(source)}`);
      },
    };
  },
};
