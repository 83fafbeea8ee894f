import { encodeKeyInput } from '../../document/key-encoding.js';
import { Mapping } from '../../document/nodes.js';
import type { Element } from '../../elements/element.js';
import { present } from '../../host/collections.js';
import type { Artifact } from '../../store/artifact.js';
import { openBuildLog } from '../build-log.js';
import { newArtifact } from '../new-artifact.js';
import type { BuildServices } from '../services.js';
import { appendStoredLog } from '../stored-log.js';

/** Stores the result of an earlier build of the same name under the element's new key. */
export async function reuseBuild(element: Element, earlier: Artifact, services: BuildServices): Promise<Artifact> {
  const { store, artifacts, caches, buildSettings } = services;
  const { files, facts, reuse, keys, logs } = earlier;
  artifacts.forget(element);
  if (buildSettings.logFolder !== undefined) {
    const buildLog = openBuildLog(element, services);
    await appendStoredLog(earlier, store.blobs, buildLog.file).finally(() => {
      buildLog.close('SUCCESS');
    });
  }
  const product = { files, publicData: addedPublicData(element, earlier), domains: facts.domains, parts: facts.parts };
  const reused = { key: keys.strong, seconds: facts.buildSeconds ?? 0 };
  const details = { log: present(logs[0]), reuse, facts: { ...facts, builtAt: Date.now(), reused } };
  const artifact = newArtifact(element, product, details, services);
  return artifacts.set(element, artifact.register(caches.isChangedByComposite(element)));
}

/**
 * Returns the domains of public data that the earlier build had changed. The others come from the element, whose order
 * may have changed.
 */
function addedPublicData({ publicData: declared }: Element, earlier: Artifact): Mapping {
  const domains = [...earlier.publicData().entries];
  return new Mapping(
    new Map(domains.filter(([name, node]) => encodeKeyInput(node) !== encodeKeyInput(declared.get(name) ?? null))),
  );
}
