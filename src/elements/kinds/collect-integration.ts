import { quoted } from '../../diagnostics/wording.js';
import { sorted } from '../../host/collections.js';
import type { ElementKind } from '../kind.js';
import { buildScope } from '../scope.js';

/** Writes the integration commands of the element's dependencies to one script. */
export const collectIntegration: ElementKind = {
  forbids: ['sources', 'runtime-dependencies'],

  configure(element) {
    const config = element.config.allowOnly(['script-path', 'ignore']);
    const [location, ignored] = [config.string('script-path'), new Set(config.strings('ignore'))];
    const scope = buildScope(element);
    const unknown = config.scalars('ignore').find(({ text }) => !scope.some(({ localName }) => localName === text));
    if (unknown) throw unknown.error('invalid-value', `${quoted(unknown.text)} is not among the build dependencies`);
    return {
      key: { 'script-path': location, ignore: sorted(ignored) },
      runsCommands: true,
      needsSandbox: false,
      assemble(workshop) {
        const { files } = workshop;
        // The text is part of the artifact, so it must match the Python plugin's output byte for byte.
        const parts = scope.flatMap((dependency) => {
          const data = workshop.artifactOf(dependency).publicData().mapping('bst');
          if (ignored.has(dependency.localName) || !data.get('integration-commands')) return [];
          const commands = data.strings('integration-commands').map((command) => `${command}\n\n`);
          return [`# integration commands from ${dependency.localName}\n`, ...commands];
        });
        return { files: files.put(files.empty, location, files.file(`#!/bin/sh\nset -e\n\n${parts.join('')}`, true)) };
      },
    };
  },
};
