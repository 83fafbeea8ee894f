// The traits and discoveries that know a BuildStream project. Start with the list of traits below, which are defined in
// traits/. They all read their data from a `Run` (run.ts).
import { type Classes, Compositor } from '../compositor.js';
import type { Configuration } from '../configuration.js';
import { ArtifactContentsDiscovery, ElementDiscovery } from './discoveries.js';
import type { Run } from './run.js';
import { ArtifactPathTrait, ElfTrait, LicenceTrait, OriginTrait } from './traits/artifact-path.js';
import { ArtifactTrait } from './traits/artifact.js';
import { CompositeTrait } from './traits/composite.js';
import { ElementTrait, LastChangeTrait, SourcesTrait } from './traits/element.js';
import { ImageTrait } from './traits/image.js';
import { JunctionTrait, OverrideTrait, ProjectTrait } from './traits/structure.js';
import { UsageTrait } from './traits/usage.js';

const TRAITS = [
  ...[ProjectTrait, JunctionTrait, OverrideTrait, CompositeTrait],
  ...[ElementTrait, SourcesTrait, LastChangeTrait, ArtifactTrait, ImageTrait],
  ...[ArtifactPathTrait, OriginTrait, ElfTrait, LicenceTrait, UsageTrait],
];

/** A `Compositor` for the assets of a BuildStream project. Local paths are relative to the project's folder. */
export class ProjectCompositor extends Compositor {
  constructor(
    readonly run: Run,
    configuration?: Configuration,
  ) {
    super(configuration, { directory: run.graph?.project.folder.root });
  }

  protected override builtIn(): Classes {
    const { traits, discoveries } = super.builtIn();
    return {
      traits: [...traits, ...TRAITS],
      discoveries: [...discoveries, ElementDiscovery, ArtifactContentsDiscovery],
    };
  }
}
