import os from 'node:os';
import { failure } from '../diagnostics/diagnostic.js';
import { choiceHint, quoted } from '../diagnostics/wording.js';
import { type Mapping, type Node, nodeOf, type Scalar } from '../document/nodes.js';
import { sorted } from '../host/collections.js';
import { ARCHITECTURE_NAMES, canonicalArchitecture, hostArchitecture } from '../host/platform.js';
import { requireSymbol } from './names.js';

export type OptionValue = boolean | string | readonly string[];

export interface Option {
  readonly value: OptionValue;
  /** The name of the variable that the option is exported as. */
  readonly variable: string | undefined;
  /** The option's allowed values, or for a list option the allowed items. Empty for a boolean. */
  readonly values: readonly string[];
}

export interface OptionChoices {
  /** The option values from the junction and from the user configuration. Later mappings override earlier mappings. */
  readonly files: readonly Mapping[];
  readonly commandLine: Readonly<Record<string, string>>;
  /** True in the early pass, when an option on the command line may yet be declared by an include from a junction. */
  readonly allowsUnknown: boolean;
}

interface OptionParser {
  readonly values: readonly string[];
  /**
   * Called only if no value is chosen, because it throws if the host's architecture or system is not among the values.
   */
  defaultValue(): OptionValue;
  fromYaml(node: Node): OptionValue;
  fromText(text: string): OptionValue;
}

type OptionType = (subject: string, definition: Mapping, elementNames: () => string[]) => OptionParser;

const COMMON_KEYS = ['type', 'description', 'variable'];

const OPTION_TYPES = {
  bool(subject, definition) {
    const fromYaml = (node: Node) => node.asScalar(subject).boolean(subject);
    const initial = fromYaml(definition.allowOnly([...COMMON_KEYS, 'default']).required('default'));
    const fromText = (text: string) =>
      /^t/i.test(nodeOf(text).asScalar().oneOf(['true', 'false', 'True', 'False'], subject));
    return { values: [], defaultValue: () => initial, fromYaml, fromText };
  },
  enum(subject, definition) {
    const choice = oneValue(subject, definition.allowOnly([...COMMON_KEYS, 'values', 'default']));
    const initial = choice.fromYaml(definition.required('default'));
    return { ...choice, defaultValue: () => initial };
  },
  arch(subject, definition) {
    const values = definition.scalars('values');
    const [native] = values.filter((value) => architectureOf(value) === hostArchitecture());
    return hostValue(subject, definition, native?.text ?? hostArchitecture());
  },
  os: (subject, definition) => hostValue(subject, definition, os.type()),
  flags: (subject, definition) =>
    manyValues(subject, definition.allowOnly([...COMMON_KEYS, 'values', 'default']), definition.strings('values')),
  'element-mask': (subject, definition, elementNames) =>
    manyValues(subject, definition.allowOnly([...COMMON_KEYS, 'default']), elementNames()),
} satisfies Record<string, OptionType>;

export function resolveOptions(
  declarations: Mapping,
  choices: OptionChoices,
  elementNames: () => string[],
): Map<string, Option> {
  const names = [...declarations.entries.keys()];
  const options = new Map(
    names.map((name) => [name, resolveOption(name, declarations.mapping(name), choices, elementNames)]),
  );
  const unknown = (name: string) => [`the project has no option ${quoted(name)}`, choiceHint(name, names)] as const;
  for (const [name, node] of choices.files.flatMap(({ entries }) => [...entries])) {
    if (!options.has(name)) throw node.error('unknown-option', ...unknown(name));
  }
  for (const name of choices.allowsUnknown ? [] : Object.keys(choices.commandLine)) {
    if (options.has(name)) continue;
    const [message, hint] = unknown(name);
    throw failure('unknown-option', message, { hint });
  }
  return options;
}

export function exportedValue(value: OptionValue): string {
  if (typeof value === 'boolean') return value ? '1' : '0';
  return typeof value === 'string' ? value : value.join(',');
}

function resolveOption(
  name: string,
  definition: Mapping,
  choices: OptionChoices,
  elementNames: () => string[],
): Option {
  requireSymbol(name, 'an option', definition, { dashes: false });
  const type = definition.scalar('type').oneOf(Object.keys(OPTION_TYPES) as (keyof typeof OPTION_TYPES)[], '"type"');
  definition.required('description');
  const exportedAs = definition.optionalScalar('variable');
  const variable = exportedAs && requireSymbol(exportedAs.text, 'a variable', exportedAs);
  const parser: OptionParser = OPTION_TYPES[type](`the option ${quoted(name)}`, definition, elementNames);
  const chosen = choices.files.flatMap((file) => file.get(name) ?? []).map((node) => parser.fromYaml(node));
  if (Object.hasOwn(choices.commandLine, name)) chosen.push(parser.fromText(choices.commandLine[name] ?? ''));
  return { value: chosen.at(-1) ?? parser.defaultValue(), variable, values: parser.values };
}

function oneValue(subject: string, definition: Mapping): Omit<OptionParser, 'defaultValue'> {
  const values = requireValues(subject, definition, definition.strings('values'));
  const fromYaml = (node: Node) => node.asScalar(subject).oneOf(values, subject);
  return { values, fromYaml, fromText: (text) => fromYaml(nodeOf(text)) };
}

function hostValue(subject: string, definition: Mapping, value: string): OptionParser {
  const choice = oneValue(subject, definition.allowOnly([...COMMON_KEYS, 'values']));
  const defaultValue = () => {
    if (choice.values.includes(value)) return value;
    throw definition.error(
      'invalid-value',
      `${subject} has no value for this machine's ${value}`,
      'choose one with --option',
    );
  };
  return { ...choice, defaultValue };
}

function manyValues(subject: string, definition: Mapping, allowed: readonly string[]): OptionParser {
  const values = requireValues(subject, definition, allowed);
  const read = (items: readonly Node[]) => items.map((item) => item.asScalar(subject).oneOf(values, subject));
  // Unlike chosen values, the default is not sorted. The order is visible in the exported variable.
  const initial = read(definition.list('default'));
  return {
    values,
    defaultValue: () => initial,
    fromYaml: (node) => sorted(read(node.asSequence(subject).items)),
    fromText: (text) => sorted(read(text.replace(/\s/g, '').split(',').filter(Boolean).map(nodeOf))),
  };
}

function requireValues(subject: string, definition: Mapping, values: readonly string[]): readonly string[] {
  if (values.length > 0) return values;
  throw definition.error('missing-key', `${subject} has no values to choose from`);
}

export function architectureOf(node: Scalar): string {
  const architecture = canonicalArchitecture(node.text);
  if (architecture !== undefined) return architecture;
  throw node.error(
    'invalid-value',
    `${quoted(node.text)} is not a known architecture`,
    choiceHint(node.text, ARCHITECTURE_NAMES),
  );
}
