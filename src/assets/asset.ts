import { inspect } from 'node:util';
import { type Diagnostic, warning, withoutRepeats } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { checkAnswer, toDiagnostic, ANSWER_SHAPES } from './answers.js';
import type { Compositor } from './compositor.js';
import { type AssetAction, nameOfTrait, type Trait, type TraitClass } from './trait.js';

type Method = keyof typeof ANSWER_SHAPES;
type AnswerTo<M extends Method> = NonNullable<Awaited<ReturnType<NonNullable<Trait[M]>>>>;

const CAN_BIND = 'canBind';

/**
 * An identifier, such as a path or an element's name, and the traits that are bound to it. Each method asks the traits
 * and combines their answers.
 */
export class Asset {
  /** The bound traits by name, most important first. */
  private bound = new Map<string, Trait>();
  private lightweightLoad?: Promise<void>;
  private fullLoad?: Promise<void>;
  /**
   * The label for `toString`, which cannot await a trait. `traits` is the map of bound traits that the label came from.
   */
  private cachedLabel?: { readonly label: string; readonly traits: unknown };
  readonly identifier: string;
  readonly compositor: Compositor;

  /** @internal */
  constructor(identifier: string, compositor: Compositor) {
    this.identifier = identifier;
    this.compositor = compositor;
  }

  async label(): Promise<string> {
    return (await this.firstAnswer('label')) ?? this.identifier;
  }

  /** Returns the label that the asset had when it was loaded. */
  toString(): string {
    return this.cachedLabel?.label ?? this.identifier;
  }

  /** @internal */
  [inspect.custom](): string {
    return this.toString();
  }

  info(): Promise<string | undefined> {
    return this.firstAnswer('info');
  }

  icon(): Promise<string | undefined> {
    return this.firstAnswer('icon');
  }

  parent(): Promise<string | undefined> {
    return this.firstAnswer('parent');
  }

  async statusIcons(): Promise<string[]> {
    return [...new Set((await this.allAnswers('statusIcons')).flat())];
  }

  async children(): Promise<string[]> {
    return [...new Set((await this.allAnswers('children')).flat())];
  }

  /** If two actions have the same name, the more important trait's action wins. */
  async actions(): Promise<AssetAction[]> {
    const actions = (await this.allAnswers('actions')).flat();
    return actions.filter(({ name }, index) => actions.findIndex((each) => each.name === name) === index);
  }

  async action(name: string): Promise<AssetAction | undefined> {
    return (await this.actions()).find((each) => each.name === name);
  }

  async hasAction(name: string): Promise<boolean> {
    return (await this.action(name)) !== undefined;
  }

  /** If a trait calls the asset invalid but gives no diagnostic, a warning that names the trait is added. */
  diagnostics(): Promise<Diagnostic[]> {
    return this.diagnosticsOf(this.traitNames());
  }

  /** @internal */
  async diagnosticsOf(traits: readonly string[]): Promise<Diagnostic[]> {
    const found: Diagnostic[] = [];
    for (const name of traits.filter((each) => this.bound.has(each))) {
      const own = ((await this.ask(name, 'diagnostics')) ?? []).map((each) => toDiagnostic(each, name));
      found.push(...own);
      if (own.length > 0 || (await this.ask(name, 'isValid')) !== false) continue;
      const reason = await this.ask(name, 'info');
      found.push(
        warning('invalid-asset', `the trait ${quoted(name)} says that it is not valid${reason ? `: ${reason}` : ''}`),
      );
    }
    return withoutRepeats(found);
  }

  /** Asks every trait to fetch the asset's content, even after one has succeeded. Returns true if any trait did. */
  async pull(): Promise<boolean> {
    return (await this.allAnswers('pull')).includes(true);
  }

  async isVisible(): Promise<boolean> {
    return !(await this.allAnswers('isVisible')).includes(false);
  }

  async isValid(): Promise<boolean> {
    return !(await this.allAnswers('isValid')).includes(false);
  }

  /** Merges the traits' data shallowly. For a key that several traits set, the more important trait wins. */
  async customData(): Promise<Record<string, unknown>> {
    return Object.fromEntries((await this.allAnswers('customData')).reverse().flatMap((data) => Object.entries(data)));
  }

  traits(): Trait[] {
    return [...this.bound.values()];
  }

  traitNames(): string[] {
    return [...this.bound.keys()];
  }

  /** Looks up a bound trait by class or by name, to reach the methods and fields that the trait adds. */
  trait<T extends Trait>(wanted: TraitClass<T>): T | undefined;
  trait(name: string): Trait | undefined;
  trait(wanted: TraitClass | string): Trait | undefined {
    return typeof wanted === 'string' ? this.bound.get(wanted) : this.traits().find((each) => each instanceof wanted);
  }

  /** Binds the remaining traits: those that are not marked `lightweight`. */
  async fullyLoad(): Promise<this> {
    if (this.isInCall(CAN_BIND)) return this;
    await (this.fullLoad ??= this.loadLightweight().then(() => this.bind(false)));
    await this.refreshLabel();
    return this;
  }

  /** @internal Refreshes the label that `toString` returns. */
  async refreshLabel(): Promise<void> {
    const { bound } = this;
    // Skip this inside a user's trait: its `label()` may get another asset, and so start an endless chain of calls.
    if (this.cachedLabel?.traits === bound || this.compositor.traitCalls.getStore()) return;
    this.cachedLabel = { label: await this.label(), traits: bound };
  }

  /** @internal Returns false if none of `traits` would bind. The caller can then skip binding all the other traits. */
  async mayBindAny(traits: readonly TraitClass[]): Promise<boolean> {
    for (const trait of traits) {
      try {
        if (await trait.canBind(this.identifier, this.compositor)) return true;
      } catch {
        // `bind` will call `canBind` again, and report the error.
        return true;
      }
    }
    return false;
  }

  /** @internal Binds the lightweight traits, once. */
  loadLightweight(): Promise<void> {
    return this.isInCall(CAN_BIND) ? Promise.resolve() : (this.lightweightLoad ??= this.bind(true));
  }

  /**
   * @internal Returns the answer of the trait `name`. If the trait throws or returns the wrong type, this records a
   * warning and returns undefined.
   */
  async ask<M extends Method>(name: string, method: M): Promise<AnswerTo<M> | undefined> {
    try {
      const trait: Partial<Record<Method, () => unknown>> | undefined = this.bound.get(name);
      const answer = await this.callUnlessRecursive(name, `${name} ${method}`, () => trait?.[method]?.());
      return checkAnswer(answer as AnswerTo<M> | undefined, ANSWER_SHAPES[method]);
    } catch (error) {
      this.compositor.warnOfFailure('trait', name, `${method}() of ${this.identifier}`, error);
      return undefined;
    }
  }

  private async bind(lightweight: boolean): Promise<void> {
    const { identifier, compositor } = this;
    const bound = new Map<string, Trait>();
    for (const candidate of (await compositor.classes()).traits) {
      const name = nameOfTrait(candidate);
      // Expose the traits that are bound so far, because a user's `canBind` may inspect them.
      if (!compositor.isBuiltIn(name)) this.bound = new Map([...bound, ...this.bound]);
      try {
        const belongsToPass = (candidate.lightweight ?? false) === lightweight;
        const trait =
          belongsToPass &&
          (await this.callUnlessRecursive(name, CAN_BIND, () => candidate.canBind(identifier, compositor)))
            ? new candidate(this)
            : this.bound.get(name);
        // A project's trait file has no package to import `Trait` from, so add the fields that `Trait` would provide.
        if (trait) bound.set(name, 'asset' in trait ? trait : Object.assign(trait, { asset: this, identifier }));
      } catch (error) {
        compositor.warnOfFailure('trait', name, `binding to ${identifier}`, error);
      }
    }
    this.bound = bound;
  }

  /**
   * Runs `work`, unless the same call on this asset is already in progress, in which case it returns undefined. A
   * user's `label()` can therefore call `this.asset.label()` without endless recursion.
   */
  private callUnlessRecursive<T>(trait: string, call: string, work: () => T): T | undefined {
    if (this.compositor.isBuiltIn(trait)) return work();
    const { traitCalls } = this.compositor;
    return this.isInCall(call)
      ? undefined
      : traitCalls.run([...(traitCalls.getStore() ?? []), `${call}\0${this.identifier}`], work);
  }

  private isInCall(call: string): boolean {
    return this.compositor.traitCalls.getStore()?.includes(`${call}\0${this.identifier}`) ?? false;
  }

  private async firstAnswer<M extends Method>(method: M): Promise<AnswerTo<M> | undefined> {
    for (const name of this.traitsImplementing(method)) {
      const answer = await this.ask(name, method);
      if (answer !== undefined) return answer;
    }
    return undefined;
  }

  private async allAnswers<M extends Method>(method: M): Promise<AnswerTo<M>[]> {
    const answers: AnswerTo<M>[] = [];
    for (const name of this.traitsImplementing(method)) {
      const answer = await this.ask(name, method);
      if (answer !== undefined) answers.push(answer);
    }
    return answers;
  }

  private traitsImplementing(method: Method): string[] {
    return [...this.bound].flatMap(([name, trait]) => (method in trait ? name : []));
  }
}
