import { failure } from '../../diagnostics/diagnostic.js';
import { crateArchive, fetchRegistryCrate, registryCrate, vendorFolder } from '../cargo/crates.js';
import { CARGO_KEYS, Vendoring } from '../cargo/vendoring.js';
import { fileInfo } from '../info.js';
import type { SourceKind } from '../source.js';

/** The crates of a `Cargo.lock`, from a registry. */
export const cargo: SourceKind = (definition) => {
  definition.config.allowOnly(CARGO_KEYS);
  const vendoring = new Vendoring(definition, 'crates');
  const { registry, folder } = vendoring;
  const crates = vendoring.refItems.map(registryCrate);
  const isPinned = crates.length > 0 && crates.every(({ sha }) => sha !== undefined);
  return {
    key: isPinned ? vendoring.key(crates.map((crate) => ({ ...crate, kind: undefined }))) : undefined,
    track: async (context, previous) =>
      vendoring.track(context, await previous(), (crate) => {
        if (crate.kind === 'registry') return { ...crate, kind: undefined };
        throw failure('track-failed', `the crate ${crate.name} comes from git`, { hint: 'use the kind cargo2' });
      }),
    async fetch(context) {
      const { files } = context;
      const vendored = await vendorFolder(crates, context, (crate) => fetchRegistryCrate(crate, registry, context));
      const settings = [
        '[source.crates-io]',
        `registry = "${vendoring.registryAddress}"`,
        'replace-with = "vendored-sources"',
        '[source.vendored-sources]',
        `directory = "${folder}"`,
      ];
      return files.put(
        files.put(files.empty, folder, vendored),
        '.cargo/config',
        files.file(`${settings.join('\n')}\n`),
      );
    },
    describe: () =>
      crates.map((crate) =>
        fileInfo(crateArchive(crate, registry), crate.sha ?? '', {
          versionGuess: crate.version,
          provenance: vendoring.provenanceOf(crate),
        }),
      ),
  };
};
