import { Mapping, mappingOf } from '../document/nodes.js';
import { plainOf } from '../document/values.js';
import type { Element } from '../elements/element.js';
import type { Product } from '../elements/kind.js';
import { buildScope, identityOf } from '../elements/scope.js';
import { keyInputsOf } from '../graph/key-inputs.js';
import { platformFields } from '../graph/keys.js';
import { present } from '../host/collections.js';
import { Artifact, type ArtifactContent } from '../store/artifact.js';
import type { ArtifactFacts } from '../store/facts.js';
import type { BuildServices } from './services.js';

/** The parts of a new artifact that come from the run, and not from the element's recipe. */
export interface BuildDetails extends Pick<ArtifactContent, 'log' | 'error' | 'reuse' | 'isIncremental'> {
  readonly facts: Omit<ArtifactFacts, 'bytes' | 'domains' | 'parts'>;
}

/** Writes the artifact of an element's build under its present keys. No key finds it until it is registered. */
export function newArtifact(
  element: Element,
  product: Product,
  { facts, ...details }: BuildDetails,
  { store, artifacts }: Pick<BuildServices, 'store' | 'artifacts'>,
): Artifact {
  const { files, domains, parts } = product;
  const staged = buildScope(element);
  return Artifact.create(store, {
    ...details,
    identity: identityOf(element),
    keys: artifacts.keysForBuild(element),
    files,
    keyInputs: keyInputsOf(element),
    isUnchecked: element.isUnchecked || staged.some((dependency) => artifacts.lastKnown(dependency)?.isUnchecked),
    isIncremental:
      details.isIncremental === true || staged.some((dependency) => artifacts.lastKnown(dependency)?.isIncremental),
    publicData: publicDataOf(element, product),
    variables: element.variables.all(),
    environment: element.environment,
    sandbox: platformFields(element.platform),
    buildDependencies: staged.map((dependency) => ({
      project: dependency.project.name,
      element: dependency.localName,
      // A reused build has not restored its dependencies.
      key: artifacts.lastKnown(dependency)?.keys.strong ?? present(artifacts.keys.strict(dependency)),
    })),
    facts: { ...facts, bytes: files.size, domains, parts },
  });
}

/** Returns the element's public data, with the domains that its build has added or replaced. */
export function publicDataOf(element: Element, { publicData = {} }: Product): Mapping {
  const added = publicData instanceof Mapping ? publicData : mappingOf(plainOf(publicData));
  return new Mapping(new Map([...element.publicData.entries, ...added.entries]));
}
