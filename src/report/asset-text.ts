// Terminal output about assets and about the files of artifacts.
import type { AssetDescription, AssetNode } from '../assets/description.js';
import { counted, formatGrowth } from '../diagnostics/wording.js';
import { getOrCreate, sum } from '../host/collections.js';
import type { ChangeGroup, FileChange } from '../image/diff.js';
import { describeRule, type FileExplanation, rulesToAdd } from '../image/explanation.js';
import type { Owner } from '../image/owners.js';
import { printable, valueText } from './text.js';

const MARKS = { added: '+', removed: '-', changed: '~' };

export function assetLines({
  identifier,
  icon,
  statusIcons,
  parent,
  children,
  actions,
  diagnostics,
  isValid,
  traits,
}: AssetDescription): string[] {
  const field = (key: string, value: unknown, indent = '  ') =>
    valueText(value) === '' ? [] : [`${indent}${key}: ${valueText(value)}`];
  return [
    [icon, identifier, ...statusIcons].filter(Boolean).join(' '),
    ...field('valid', isValid ? '' : 'no'),
    ...field('parent', parent ?? ''),
    ...field('children', children.length > 0 ? String(children.length) : ''),
    ...field(
      'actions',
      actions.map(({ name }) => name),
    ),
    ...traits.flatMap(({ name, info, data }) => [
      `  [${name}]${info === undefined ? '' : ` ${info}`}`,
      ...Object.entries(data).flatMap(([key, value]) => {
        const isRecords = Array.isArray(value) && typeof value[0] === 'object';
        return isRecords
          ? [`    ${key}:`, ...value.map((each) => `      ${valueText(each)}`)]
          : field(key, value, '    ');
      }),
    ]),
    ...diagnostics.flatMap(({ severity, code, message, hint }) => [
      `  ${severity}[${code}]: ${message}`,
      ...field('hint', hint ?? '', '    '),
    ]),
  ].map(printable);
}

export function treeLines({ label, icons, info, children }: AssetNode, first = '', rest = ''): string[] {
  return [
    printable(`${first}${[...icons, label].join(' ')}${info === undefined ? '' : `  (${info})`}`),
    ...children.flatMap((child, index) => {
      const isLast = index === children.length - 1;
      return treeLines(child, rest + (isLast ? '└─ ' : '├─ '), rest + (isLast ? '   ' : '│  '));
    }),
  ];
}

export function explanationLines(explanation: FileExplanation): string[] {
  const { path, isPresent, reason, rule, dependencyPath, fix } = explanation;
  return [
    `${path} is ${isPresent ? 'here' : 'not here'}: ${reason}.`,
    ...(rule ? [`  It is in ${rule.domain} by ${describeRule(rule)}.`] : []),
    ...(dependencyPath.length > 1 ? [`  Reached by ${dependencyPath.join(' -> ')}`] : []),
    ...(fix === undefined ? [] : [`  To have it, ${fix}.`]),
    ...rulesToAdd([explanation]).map((line) => `    ${line}`),
  ].map(printable);
}

export function diffLines(groups: readonly ChangeGroup[], files: readonly FileChange[]): string[] {
  const signed = (bytes: number) => formatGrowth(bytes).padStart(9);
  const total = sum(groups.map(({ bytes }) => bytes));
  const filesByOwner = new Map<string, FileChange[]>();
  const filesOf = ({ element, domain }: Owner) => getOrCreate(filesByOwner, `${element}\0${domain}`, () => []);
  for (const file of files) filesOf(file).push(file);
  return [
    ...groups.flatMap(({ element, domain, bytes }) => [
      `${signed(bytes)}  ${element}, ${domain}`,
      ...filesOf({ element, domain }).map((file) => `${signed(file.bytes)}    ${MARKS[file.change]} ${file.path}`),
    ]),
    files.length > 0 ? `${signed(total)}  in ${counted(files.length, 'file')}` : 'The files are the same.',
  ].map(printable);
}
