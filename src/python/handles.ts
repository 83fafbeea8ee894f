import { Mapping, type Node, Scalar, Sequence } from '../document/nodes.js';
import { nodeAt } from '../document/values.js';
import { present, getOrCreate } from '../host/collections.js';
import type { Handle, NodeRoute, SentMapping, SentNode } from './protocol.js';

/** Gives objects of the engine the numbers, called handles, by which the Python host refers to them. */
export class HandleTable<T> {
  private readonly objects: T[] = [];
  private readonly handles = new Map<unknown, Handle>();

  /** The same `identity` always gets the same handle. */
  handleOf(object: T, identity: unknown = object): Handle {
    return getOrCreate(this.handles, identity, () => this.objects.push(object) - 1);
  }

  get(handle: Handle): T {
    return present(this.objects[handle]);
  }
}

/** The YAML nodes that plugins were given, so that their errors can point into the project's files. */
export class NodeTable extends HandleTable<Node> {
  send(mapping: Mapping): SentMapping {
    return { handle: this.handleOf(mapping), pairs: pairsOf(mapping) };
  }

  /** Returns the node at `route`. Returns undefined for a node that a plugin has made itself, which has no route. */
  find(route: NodeRoute | null): Node | undefined {
    if (!route) return undefined;
    const [handle, ...steps] = route;
    return nodeAt(this.get(handle), steps);
  }
}

/** Converts a node that the Python host has sent to a node of the engine. */
export function receivedNode(node: SentNode): Node {
  if (typeof node === 'string') return new Scalar(node);
  if ('pairs' in node) return new Mapping(new Map(node.pairs.map(([key, child]) => [key, receivedNode(child)])));
  return new Sequence(node.map(receivedNode));
}

function pairsOf({ entries }: Mapping): [string, SentNode][] {
  return [...entries].map(([key, node]) => [key, sentNode(node)]);
}

function sentNode(node: Node): SentNode {
  if (node instanceof Scalar) return node.text;
  return node instanceof Mapping ? { pairs: pairsOf(node) } : node.items.map(sentNode);
}
