import fs from 'node:fs';
import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import { didYouMean, nearest, quoted } from '../diagnostics/wording.js';
import { globMatcher } from '../document/glob.js';
import type { Scalar } from '../document/nodes.js';
import { isInside } from '../host/files.js';
import type { Project } from '../project/project.js';

export interface TargetName {
  readonly name: string;
  /** The item of `defaults.targets` in project.conf. Undefined for a name from the command line. */
  readonly reference?: Scalar;
}

/** Returns the project's default targets, or all of its elements if it lists none. */
export function defaultTargets(project: Project): TargetName[] {
  const { defaultTargets: listed } = project.staticConf;
  if (listed.length === 0) return project.elementNames().map((name) => ({ name }));
  return listed.flatMap((reference) => expandTarget(project, { name: reference.text, reference }));
}

/** Expands a target's wildcards into the matching element names. A plain name is returned alone. */
export function expandTarget(project: Project, written: TargetName): TargetName[] {
  const target = written.reference ? written : { name: elementNameOf(project, written.name) };
  const { name, reference } = target;
  if (!name.endsWith('.bst')) {
    throw failure('invalid-element-names', `the target ${quoted(name)} does not end in .bst`, {
      ...reference?.place,
      hint: didYouMean(nearest(`${name}.bst`, project.elementNames())),
    });
  }
  // Unlike the other wildcards, a bracket can be part of a name.
  const hasClass = name.includes('[') && !name.includes(':') && !project.elementNames().includes(name);
  if (!hasClass && !/[*?]/.test(name)) return [target];
  const matcher = globMatcher([name]);
  const matches = project.elementNames().filter((each) => matcher.test(each));
  if (matches.length > 0) return matches.map((each) => ({ name: each }));
  throw failure('no-match', `no element matches ${quoted(name)}`, {
    ...reference?.place,
    hint: '`*` stays in one folder; `**` crosses folders',
  });
}

/**
 * Converts the path of an element's file, as a shell completes it, to the element's name. If `typed` is already the
 * name of an element, it is returned unchanged.
 */
function elementNameOf({ staticConf: { elementFolder }, folder }: Project, typed: string): string {
  const [file = '', ...inJunction] = typed.split(':');
  const isThere = (whole: string) => fs.existsSync(/[*?]/.test(whole) ? whole.replace(/[^/]*[*?].*/s, '') : whole);
  if (!path.isAbsolute(file) && isThere(path.join(elementFolder, file))) return typed;
  const candidates = [folder.root, '.'].map((base) => path.resolve(base, file));
  const found = candidates.find((each) => isInside(elementFolder, each) && isThere(each));
  return found === undefined ? typed : [path.relative(elementFolder, found), ...inJunction].join(':');
}
