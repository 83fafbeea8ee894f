import { encodeKeyInput } from '../document/key-encoding.js';
import { type Mapping, mappingOf } from '../document/nodes.js';
import type { Definition } from '../elements/element.js';
import { postOrder } from '../host/collections.js';
import type { ElementSource } from '../sources/source.js';
import type { PythonHost } from './host.js';
import type { Callbacks, ElementIdentity, Handle, PluginSpec, SentMapping } from './protocol.js';
import { sourceSpec } from './source-kind.js';

export function elementIdentity({ elements }: PythonHost, element: Definition): ElementIdentity {
  const { localName: name, kind, project } = element;
  return { element: elements.handleOf(element), name, kind, projectName: project.name };
}

/** The callbacks that let an element plugin read the graph, while it loads and while it builds. */
export function graphCallbacks(host: PythonHost): Callbacks {
  const { elements } = host;
  return {
    variable: ({ element, name }: { element: Handle; name: string }) => elements.get(element).variables.get(name),
    environment: ({ element }: { element: Handle }) => elements.get(element).environment,
    publicData: ({ element, domain }: { element: Handle; domain: string }) =>
      sentDomain(host, elements.get(element).publicData, domain),
    sources: ({ element }: { element: Handle }) => elements.get(element).sources.map((each) => specOf(host, each)),

    /**
     * Lists the build dependencies of `owner`, whose plugin asks, and the runtime dependencies of any other selected
     * element. With `recurse`, such an element is listed too, and runtime dependencies are followed to the end.
     */
    dependencies({ owner, selected, recurse }: { owner: Handle; selected: Handle[]; recurse: boolean }) {
      const direct = selected.flatMap((handle): readonly Definition[] => {
        const element = elements.get(handle);
        if (handle === owner) return element.buildDependencies;
        return recurse ? [element] : element.runtimeDependencies;
      });
      const found = recurse ? postOrder(direct, ({ runtimeDependencies }) => runtimeDependencies) : direct;
      return found.map((each) => elementIdentity(host, each));
    },
  };
}

export function sentDomain({ nodes }: PythonHost, publicData: Mapping, domain: string): SentMapping | undefined {
  return publicData.get(domain) && nodes.send(publicData.mapping(domain));
}

/**
 * Describes a source for a plugin that lists an element's sources. A source whose kind has a Python file becomes an
 * instance of that plugin, even if the native kind fetches it.
 */
function specOf(host: PythonHost, listed: ElementSource): PluginSpec & { ref?: string; key?: string } {
  const { kind, declaration, source, tracking } = listed;
  const definition = tracking?.definition;
  if (definition?.plugin) return sourceSpec(host, definition);
  const handle = host.plugins.handleOf(
    { declaration, project: definition?.site.project, definition, builtIn: listed },
    listed,
  );
  const config = host.nodes.send(tracking?.config ?? mappingOf({ path: declaration.asScalar().text }));
  const key = source?.key === undefined ? undefined : encodeKeyInput(source.key);
  const own = { handle, kind, config, ref: source?.ref, key, file: undefined };
  return definition
    ? { ...sourceSpec(host, definition), ...own }
    : { name: kind, declaration: host.nodes.handleOf(declaration), ...own };
}
