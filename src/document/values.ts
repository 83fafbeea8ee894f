import { childrenOf, Mapping, type Node, type PlainMapping, Sequence } from './nodes.js';

/** A value that can be written into a YAML file. */
export type YamlValue = string | boolean | readonly YamlValue[] | YamlFields;
/** A field that is `undefined` is not written, and is removed if the file has it. */
export interface YamlFields {
  readonly [key: string]: YamlValue | undefined;
}

/** The keys and indexes from the top of a file down to a value. */
export type Route = readonly (string | number)[];

/** True if `read`, in which every scalar is a string, represents `value`. */
export function sameValue(read: unknown, value: YamlValue | undefined): boolean {
  if (typeof value === 'boolean') return typeof read === 'string' && read.toLowerCase() === String(value);
  if (typeof value !== 'object') return read === value;
  if (typeof read !== 'object' || read === null || Array.isArray(read) !== Array.isArray(value)) return false;
  const [readFields, valueFields] = [read as Record<string, unknown>, value as YamlFields];
  return [...Object.keys(readFields), ...Object.keys(valueFields)].every((key) =>
    sameValue(readFields[key], valueFields[key]),
  );
}

/** Returns the route from `node` to the descendant that has the same type and start offset as `wanted`. */
export function routeTo(wanted: Node, node: Node): Route | undefined {
  if (node.span?.start === wanted.span?.start && node.constructor === wanted.constructor) return [];
  const steps = node instanceof Mapping ? [...node.entries.keys()] : undefined;
  for (const [index, child] of childrenOf(node).entries()) {
    const rest = routeTo(wanted, child);
    if (rest) return [steps?.[index] ?? index, ...rest];
  }
  return undefined;
}

export function nodeAt(root: Node, route: Route): Node | undefined {
  return route.reduce<Node | undefined>(
    (node, step) =>
      node instanceof Sequence
        ? node.items[Number(step)]
        : node instanceof Mapping
          ? node.get(String(step))
          : undefined,
    root,
  );
}

/** Converts a plugin's object to what YAML would read back: every scalar becomes a string, and null an empty string. */
export function plainOf(object: object): PlainMapping {
  const asText = (_: string, value: unknown) => {
    if (value === null) return '';
    return typeof value === 'number' || typeof value === 'boolean' ? String(value) : value;
  };
  return JSON.parse(JSON.stringify(object, asText)) as PlainMapping;
}
