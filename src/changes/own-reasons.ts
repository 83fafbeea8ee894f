import path from 'node:path';
import { quoted } from '../diagnostics/wording.js';
import { type Node, Sequence } from '../document/nodes.js';
import { referencesOf } from '../document/variables.js';
import type { Element } from '../elements/element.js';
import {
  type KeyInputs,
  keyInputsOf,
  type Origins,
  type KeyedValue,
  type KeyedValues,
  type SourcePart,
} from '../graph/key-inputs.js';
import { sorted } from '../host/collections.js';
import { placeFields, type Reason } from './reason.js';

const MOST_FILES = 20;
const MOST_CHARACTERS = 80;

/** Explains how an element's own key inputs differ from `before`. `root` is the folder of the element's project. */
export function ownReasons(element: Element, before: KeyInputs, root: string): Reason[] {
  return new Comparison(element, before, root).reasons();
}

class Comparison {
  private readonly origins: Origins = new Map();
  private readonly after: KeyInputs;
  private readonly followed = new Set<string>();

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
      const whole: Reason = {
        type: 'setting',
        name,
        message: `what its kind makes of its ${name} changed`,
        ...this.placeOf(undefined),
      };
      return differing(old?.settings ?? {}, now.settings).length > 0
        ? this.settings(old?.settings ?? {}, now.settings)
        : [whole];
    });
    // A new kind changes every default setting, so report only the kind.
    const kind = changed.filter(({ type, name }) => type === 'setting' && name === 'kind');
    return [...this.sources(), ...(kind.length > 0 ? kind : changed)];
  }

  private settings(before: KeyedValues, after: KeyedValues, prefix = ''): Reason[] {
    return differing(before, after).flatMap((name) => {
      const [old, now] = [before[name], after[name]];
      const variables = this.variablesIn(now);
      const isRewritten = !same(old?.written ?? old?.value, now?.written ?? now?.value);
      const type = prefix !== '' && /^ref(\.|$)/.test(name) ? 'ref' : 'setting';
      return [
        ...variables.reasons,
        ...(isRewritten || !variables.explains ? [this.change(type, name, prefix + name, old, now)] : []),
      ];
    });
  }

  /**
   * Follows a setting's variable references down to the variables whose definitions changed, and reports each once.
   * `explains` is true if the value of a referenced variable changed.
   */
  private variablesIn(setting: KeyedValue | undefined): { reasons: Reason[]; explains: boolean } {
    const { before, after } = this;
    const names = (setting?.written ?? [])
      .flatMap(referencesOf)
      .filter((name) => !same(before.variables[name]?.value, after.variables[name]?.value));
    const reasons = names.flatMap((name) => {
      if (this.followed.has(name)) return [];
      this.followed.add(name);
      const [old, now] = [before.variables[name], after.variables[name]];
      const own = same(old?.written, now?.written)
        ? []
        : [this.change('variable', name, `the variable ${name}`, old, now)];
      return [...own, ...this.variablesIn(now).reasons];
    });
    return { reasons, explains: names.length > 0 };
  }

  private change(
    type: Reason['type'],
    name: string,
    subject: string,
    old: KeyedValue | undefined,
    now: KeyedValue | undefined,
  ): Reason {
    const isRewritten = !same(old?.written ?? old?.value, now?.written ?? now?.value);
    const [was = [], is = []] = [old, now].map((each) => (isRewritten ? (each?.written ?? each?.value) : each?.value));
    const [gone, come] = [was.filter((item) => !is.includes(item)), is.filter((item) => !was.includes(item))];
    const [before, after] = [gone, come].map((items) => (items.length > 0 ? items.join('\n') : undefined));
    const node = now && this.origins.get(now);
    const item = node instanceof Sequence ? node.items[is.findIndex((each) => !was.includes(each))] : undefined;
    return {
      type,
      name,
      message: `${subject} ${wording(before, after, !old, !now)}`,
      before,
      after,
      ...this.placeOf(item ?? node),
    };
  }

  /**
   * Compares the sources. Unchanged sources are skipped, and the rest are paired by kind and URL or path, then by kind.
   */
  private sources(): Reason[] {
    const left = [...this.before.sources];
    const take = (fits: (old: SourcePart) => boolean) =>
      left.some(fits) ? left.splice(left.findIndex(fits), 1)[0] : undefined;
    const fresh = this.after.sources.filter((now) => !take(({ hash }) => hash === now.hash));
    const pairs = fresh
      .map((now) => ({ now, old: take((old) => titleOf(old) === titleOf(now)) }))
      .map(({ now, old }) => ({
        now,
        old: old ?? take((other) => other.kind === now.kind && other.composite === now.composite),
      }));
    const about = (source: SourcePart, verb: string): Reason => ({
      type: 'source',
      name: titleOf(source),
      message: `the ${source.composite === undefined ? 'source ' : ''}${titleOf(source)} ${verb}`,
      ...this.placeOf(this.origins.get(source)),
    });
    const reasons = pairs.flatMap(({ old, now }) => {
      const found = old
        ? [...this.settings(old.settings, now.settings, `the ${now.kind} source's `), ...this.files(old, now)]
        : [];
      return found.length > 0 ? found : [about(now, old ? 'changed' : 'was added')];
    });
    const moved =
      fresh.length + left.length === 0
        ? this.after.sources.find(({ hash }, index) => hash !== this.before.sources[index]?.hash)
        : undefined;
    return [...reasons, ...left.map((old) => about(old, 'was removed')), ...(moved ? [about(moved, 'was moved')] : [])];
  }

  private files({ files: before }: SourcePart, { files: after, composite }: SourcePart): Reason[] {
    const names = sorted(Object.keys({ ...before, ...after })).filter((name) => before[name] !== after[name]);
    return names.slice(0, MOST_FILES).map((name, index) => {
      const verb = name in after ? (name in before ? 'changed' : 'was added') : 'was removed';
      const rest =
        index === MOST_FILES - 1 && names.length > MOST_FILES
          ? `, and ${names.length - MOST_FILES} more files differ`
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

function differing(before: KeyedValues, after: KeyedValues): string[] {
  return Object.keys({ ...before, ...after }).filter((name) => !same(before[name]?.value, after[name]?.value));
}

function titleOf({ kind, composite, settings: { url, path: file } }: SourcePart): string {
  if (composite !== undefined) return `composite ${composite}`;
  return [kind, ...((url ?? file)?.value ?? [])].join(' ');
}

function wording(before: string | undefined, after: string | undefined, isNew: boolean, isGone: boolean): string {
  const [was, is] = excerpts(before ?? '', after ?? '');
  if (isGone) return 'was removed';
  if (isNew) return `was set to ${is}`;
  if (before === undefined) return after === undefined ? 'has another order' : `gained ${is}`;
  return after === undefined ? `lost ${was}` : `changed from ${was} to ${is}`;
}

/** Quotes both texts. Long texts are cut to the part where they begin to differ. */
function excerpts(before: string, after: string): [string, string] {
  let shared = 0;
  while (shared < before.length && before[shared] === after[shared]) shared++;
  const start = Math.max(before.length, after.length) > MOST_CHARACTERS ? Math.max(0, shared - MOST_CHARACTERS / 4) : 0;
  const cut = (text: string) =>
    quoted(
      `${start > 0 ? '…' : ''}${text.slice(start, start + MOST_CHARACTERS)}${text.length > start + MOST_CHARACTERS ? '…' : ''}`,
    );
  return [cut(before), cut(after)];
}
