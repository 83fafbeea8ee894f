import path from 'node:path';
import { quoted } from '../diagnostics/wording.js';
import { type Node, Sequence } from '../document/nodes.js';
import { referencesOf } from '../document/variables.js';
import type { Element } from '../elements/element.js';
import {
  type KeyInputs,
  keyInputsOf,
  type KeyInputOrigins,
  type KeyedValue,
  type KeyedValues,
  type SourcePart,
} from '../graph/key-inputs.js';
import { sorted } from '../host/collections.js';
import { placeFields, type Reason } from './reason.js';

const MAX_FILES = 20;
const MAX_CHARACTERS = 80;

/** Explains how an element's own key inputs differ from `before`. `root` is the folder of the element's project. */
export function ownReasons(element: Element, before: KeyInputs, root: string): Reason[] {
  return new InputComparison(element, before, root).reasons();
}

class InputComparison {
  private readonly origins: KeyInputOrigins = new Map();
  private readonly after: KeyInputs;
  private readonly visitedVariables = new Set<string>();

  constructor(
    private readonly element: Element,
    private readonly before: KeyInputs,
    private readonly root: string,
  ) {
    this.after = keyInputsOf(element, this.origins);
  }

  reasons(): Reason[] {
    const changed = Object.entries(this.after.parts).flatMap(([name, now]) => {
      const old = this.before.parts[name];
      if (old?.hash === now.hash) return [];
      // The hash can change while no setting does: a kind's key may also cover, say, where dependencies are staged.
      const partReason: Reason = {
        type: 'setting',
        name,
        message: `what its kind makes of its ${name} changed`,
        ...this.placeOf(undefined),
      };
      return changedNames(old?.settings ?? {}, now.settings).length > 0
        ? this.settingReasons(old?.settings ?? {}, now.settings)
        : [partReason];
    });
    // A new kind changes every default setting, so report only the kind.
    const kind = changed.filter(({ type, name }) => type === 'setting' && name === 'kind');
    return [...this.sourceReasons(), ...(kind.length > 0 ? kind : changed)];
  }

  private settingReasons(before: KeyedValues, after: KeyedValues, prefix = ''): Reason[] {
    return changedNames(before, after).flatMap((name) => {
      const [old, now] = [before[name], after[name]];
      const variables = this.variableReasons(now);
      const type = prefix !== '' && /^ref(\.|$)/.test(name) ? 'ref' : 'setting';
      return [
        ...variables.reasons,
        ...(isRewritten(old, now) || !variables.explains
          ? [this.valueReason(type, name, prefix + name, old, now)]
          : []),
      ];
    });
  }

  /**
   * Follows a setting's variable references down to the variables whose definitions changed, and reports each once.
   * `explains` is true if the value of a referenced variable changed.
   */
  private variableReasons(setting: KeyedValue | undefined): { reasons: Reason[]; explains: boolean } {
    const { before, after } = this;
    const names = (setting?.written ?? [])
      .flatMap(referencesOf)
      .filter((name) => !same(before.variables[name]?.value, after.variables[name]?.value));
    const reasons = names.flatMap((name) => {
      if (this.visitedVariables.has(name)) return [];
      this.visitedVariables.add(name);
      const [old, now] = [before.variables[name], after.variables[name]];
      const own = same(old?.written, now?.written)
        ? []
        : [this.valueReason('variable', name, `the variable ${name}`, old, now)];
      return [...own, ...this.variableReasons(now).reasons];
    });
    return { reasons, explains: names.length > 0 };
  }

  private valueReason(
    type: Reason['type'],
    name: string,
    subject: string,
    old: KeyedValue | undefined,
    now: KeyedValue | undefined,
  ): Reason {
    const [oldItems = [], newItems = []] = [old, now].map((each) =>
      isRewritten(old, now) ? (each?.written ?? each?.value) : each?.value,
    );
    const [removed, added] = [
      oldItems.filter((item) => !newItems.includes(item)),
      newItems.filter((item) => !oldItems.includes(item)),
    ];
    const [before, after] = [removed, added].map((items) => (items.length > 0 ? items.join('\n') : undefined));
    const node = now && this.origins.get(now);
    const item =
      node instanceof Sequence ? node.items[newItems.findIndex((each) => !oldItems.includes(each))] : undefined;
    return {
      type,
      name,
      message: `${subject} ${describeChange(before, after, !old, !now)}`,
      before,
      after,
      ...this.placeOf(item ?? node),
    };
  }

  /**
   * Compares the sources. Unchanged sources are skipped, and the rest are paired by kind and URL or path, then by kind.
   */
  private sourceReasons(): Reason[] {
    const unmatched = [...this.before.sources];
    const take = (fits: (old: SourcePart) => boolean) =>
      unmatched.some(fits) ? unmatched.splice(unmatched.findIndex(fits), 1)[0] : undefined;
    const changedSources = this.after.sources.filter((now) => !take(({ hash }) => hash === now.hash));
    const pairs = changedSources
      .map((now) => ({ now, old: take((old) => titleOf(old) === titleOf(now)) }))
      .map(({ now, old }) => ({
        now,
        old: old ?? take((other) => other.kind === now.kind && other.composite === now.composite),
      }));
    const sourceReason = (source: SourcePart, verb: string): Reason => ({
      type: 'source',
      name: titleOf(source),
      message: `the ${source.composite === undefined ? 'source ' : ''}${titleOf(source)} ${verb}`,
      ...this.placeOf(this.origins.get(source)),
    });
    const reasons = pairs.flatMap(({ old, now }) => {
      const found = old
        ? [
            ...this.settingReasons(old.settings, now.settings, `the ${now.kind} source's `),
            ...this.fileReasons(old, now),
          ]
        : [];
      return found.length > 0 ? found : [sourceReason(now, old ? 'changed' : 'was added')];
    });
    const moved =
      changedSources.length + unmatched.length === 0
        ? this.after.sources.find(({ hash }, index) => hash !== this.before.sources[index]?.hash)
        : undefined;
    return [
      ...reasons,
      ...unmatched.map((old) => sourceReason(old, 'was removed')),
      ...(moved ? [sourceReason(moved, 'was moved')] : []),
    ];
  }

  private fileReasons({ files: before }: SourcePart, { files: after, composite }: SourcePart): Reason[] {
    const names = sorted(Object.keys({ ...before, ...after })).filter((name) => before[name] !== after[name]);
    return names.slice(0, MAX_FILES).map((name, index) => {
      const verb = name in after ? (name in before ? 'changed' : 'was added') : 'was removed';
      const rest =
        index === MAX_FILES - 1 && names.length > MAX_FILES
          ? `, and ${names.length - MAX_FILES} more files differ`
          : '';
      const own = composite === undefined ? name : path.posix.relative(composite, name);
      const folder = composite === undefined ? undefined : this.element.sources[0]?.source?.folder;
      const place = name in after ? { file: name, path: path.resolve(folder ?? this.root, own) } : {};
      const subject = composite === undefined ? name : `${own} of the composite ${composite}`;
      return { type: 'file', name, message: `the file ${subject} ${verb}${rest}`, ...place };
    });
  }

  /** Falls back on the element's file, because a default value or a removed setting has no position. */
  private placeOf(node: Node | undefined): ReturnType<typeof placeFields> {
    return placeFields(node?.place ?? { ...this.element.document.place, line: undefined });
  }
}

function same(a: readonly string[] | undefined, b: readonly string[] | undefined): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** True if a setting's text changed, and not only the values of the variables that it refers to. */
function isRewritten(old: KeyedValue | undefined, now: KeyedValue | undefined): boolean {
  return !same(old?.written ?? old?.value, now?.written ?? now?.value);
}

function changedNames(before: KeyedValues, after: KeyedValues): string[] {
  return Object.keys({ ...before, ...after }).filter((name) => !same(before[name]?.value, after[name]?.value));
}

function titleOf({ kind, composite, settings: { url, path: file } }: SourcePart): string {
  if (composite !== undefined) return `composite ${composite}`;
  return [kind, ...((url ?? file)?.value ?? [])].join(' ');
}

function describeChange(
  before: string | undefined,
  after: string | undefined,
  isNew: boolean,
  isRemoved: boolean,
): string {
  const [oldText, newText] = excerpts(before ?? '', after ?? '');
  if (isRemoved) return 'was removed';
  if (isNew) return `was set to ${newText}`;
  if (before === undefined) return after === undefined ? 'has another order' : `gained ${newText}`;
  return after === undefined ? `lost ${oldText}` : `changed from ${oldText} to ${newText}`;
}

/** Quotes both texts. Long texts are cut to the part where they begin to differ. */
function excerpts(before: string, after: string): [string, string] {
  let commonLength = 0;
  while (commonLength < before.length && before[commonLength] === after[commonLength]) commonLength++;
  const start =
    Math.max(before.length, after.length) > MAX_CHARACTERS ? Math.max(0, commonLength - MAX_CHARACTERS / 4) : 0;
  const cut = (text: string) =>
    quoted(
      `${start > 0 ? '…' : ''}${text.slice(start, start + MAX_CHARACTERS)}${text.length > start + MAX_CHARACTERS ? '…' : ''}`,
    );
  return [cut(before), cut(after)];
}
