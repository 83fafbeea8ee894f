import { inspect } from 'node:util';
import { type Diagnostic, warning, withoutRepeats } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { checked, completed, SHAPES } from './answers.js';
import type { Compositor } from './compositor.js';
import { type AssetAction, nameOfTrait, type Trait, type TraitClass } from './trait.js';

type Method = keyof typeof SHAPES;
type AnswerTo<M extends Method> = NonNullable<Awaited<ReturnType<NonNullable<Trait[M]>>>>;

const BINDING = 'canBind';

/** An identifier with the traits that chose to bind to it. Each method composes their answers by its own rule. */
export class Asset {
  /** By name, most important first. */
  private bound = new Map<string, Trait>();
  private light?: Promise<void>;
  private full?: Promise<void>;
  /** The label for `toString`, which cannot wait for a trait, and the traits that gave it. */
  private noted?: { readonly label: string; readonly traits: unknown };
  readonly identifier: string;
  readonly compositor: Compositor;

  /** @internal */
  constructor(identifier: string, compositor: Compositor) {
    this.identifier = identifier;
    this.compositor = compositor;
  }

  async label(): Promise<string> {
    return (await this.first('label')) ?? this.identifier;
  }

  /** Its label, as it was when the asset was loaded. */
  toString(): string {
    return this.noted?.label ?? this.identifier;
  }

  /** @internal */
  [inspect.custom](): string {
    return this.toString();
  }

  info(): Promise<string | undefined> {
    return this.first('info');
  }

  icon(): Promise<string | undefined> {
    return this.first('icon');
  }

  parent(): Promise<string | undefined> {
    return this.first('parent');
  }

  async statusIcons(): Promise<string[]> {
    return [...new Set((await this.all('statusIcons')).flat())];
  }

  async children(): Promise<string[]> {
    return [...new Set((await this.all('children')).flat())];
  }

  /** Of two with one name, that of the more important trait. */
  async actions(): Promise<AssetAction[]> {
    const actions = (await this.all('actions')).flat();
    return actions.filter(({ name }, index) => actions.findIndex((each) => each.name === name) === index);
  }

  async action(name: string): Promise<AssetAction | undefined> {
    return (await this.actions()).find((each) => each.name === name);
  }

  async hasAction(name: string): Promise<boolean> {
    return (await this.action(name)) !== undefined;
  }

  /** A trait that calls the asset invalid, and gives no diagnostic, is named in one. */
  diagnostics(): Promise<Diagnostic[]> {
    return this.diagnosticsOf(this.traitNames());
  }

  /** @internal */
  async diagnosticsOf(traits: readonly string[]): Promise<Diagnostic[]> {
    const found: Diagnostic[] = [];
    for (const name of traits.filter((each) => this.bound.has(each))) {
      const own = ((await this.ask(name, 'diagnostics')) ?? []).map((each) => completed(each, name));
      found.push(...own);
      if (own.length > 0 || (await this.ask(name, 'isValid')) !== false) continue;
      const reason = await this.ask(name, 'info');
      found.push(
        warning('invalid-asset', `the trait ${quoted(name)} says that it is not valid${reason ? `: ${reason}` : ''}`),
      );
    }
    return withoutRepeats(found);
  }

  /** Every trait is asked, whatever the first ones say. */
  async pull(): Promise<boolean> {
    return (await this.all('pull')).includes(true);
  }

  async isVisible(): Promise<boolean> {
    return !(await this.all('isVisible')).includes(false);
  }

  async isValid(): Promise<boolean> {
    return !(await this.all('isValid')).includes(false);
  }

  /** Merged shallowly. The more important trait wins. */
  async customData(): Promise<Record<string, unknown>> {
    return Object.fromEntries((await this.all('customData')).reverse().flatMap((data) => Object.entries(data)));
  }

  traits(): Trait[] {
    return [...this.bound.values()];
  }

  traitNames(): string[] {
    return [...this.bound.keys()];
  }

  /** A bound trait, by class or by name, for the methods and fields that it adds. */
  trait<T extends Trait>(wanted: TraitClass<T>): T | undefined;
  trait(name: string): Trait | undefined;
  trait(wanted: TraitClass | string): Trait | undefined {
    return typeof wanted === 'string' ? this.bound.get(wanted) : this.traits().find((each) => each instanceof wanted);
  }

  /** Binds the traits that are not lightweight too. */
  async fullyLoad(): Promise<this> {
    if (this.isAsking(BINDING)) return this;
    await (this.full ??= this.loadLightly().then(() => this.bind(false)));
    await this.noteLabel();
    return this;
  }

  /** @internal */
  async noteLabel(): Promise<void> {
    const { bound } = this;
    // A trait that gets an asset while it answers does not start a chain of further questions.
    if (this.noted?.traits === bound || this.compositor.asking.getStore()) return;
    this.noted = { label: await this.label(), traits: bound };
  }

  /** @internal False if none of these traits would bind. It spares binding the others, unless one of them looks at the asset. */
  async mayBindAny(traits: readonly TraitClass[]): Promise<boolean> {
    for (const trait of traits) {
      try {
        if (await trait.canBind(this.identifier, this.compositor)) return true;
      } catch {
        // Binding reports the fault.
        return true;
      }
    }
    return false;
  }

  /** @internal */
  loadLightly(): Promise<void> {
    return this.isAsking(BINDING) ? Promise.resolve() : (this.light ??= this.bind(true));
  }

  /** @internal One trait's answer. If it throws, or answers with something else, it abstains with a warning. */
  async ask<M extends Method>(name: string, method: M): Promise<AnswerTo<M> | undefined> {
    try {
      const trait: Partial<Record<Method, () => unknown>> | undefined = this.bound.get(name);
      const answer = await this.unlessAsking(name, `${name} ${method}`, () => trait?.[method]?.());
      return checked(answer as AnswerTo<M> | undefined, SHAPES[method]);
    } catch (error) {
      this.compositor.blame('trait', name, `${method}() of ${this.identifier}`, error);
      return undefined;
    }
  }

  private async bind(lightweight: boolean): Promise<void> {
    const { identifier, compositor } = this;
    const bound = new Map<string, Trait>();
    for (const candidate of (await compositor.classes()).traits) {
      const name = nameOfTrait(candidate);
      // A user's `canBind` may look at the traits before it.
      if (!compositor.isBuiltIn(name)) this.bound = new Map([...bound, ...this.bound]);
      try {
        const isDue = (candidate.lightweight ?? false) === lightweight;
        const trait =
          isDue && (await this.unlessAsking(name, BINDING, () => candidate.canBind(identifier, compositor)))
            ? new candidate(this)
            : this.bound.get(name);
        // A file in a project has no package to import `Trait` from, and gets the same fields.
        if (trait) bound.set(name, 'asset' in trait ? trait : Object.assign(trait, { asset: this, identifier }));
      } catch (error) {
        compositor.blame('trait', name, `binding to ${identifier}`, error);
      }
    }
    this.bound = bound;
  }

  /** A trait may ask its own asset the question that it is answering. It then abstains, where it would never end. */
  private unlessAsking<T>(trait: string, question: string, work: () => T): T | undefined {
    if (this.compositor.isBuiltIn(trait)) return work();
    const { asking } = this.compositor;
    return this.isAsking(question)
      ? undefined
      : asking.run([...(asking.getStore() ?? []), `${question}\0${this.identifier}`], work);
  }

  private isAsking(question: string): boolean {
    return this.compositor.asking.getStore()?.includes(`${question}\0${this.identifier}`) ?? false;
  }

  private async first<M extends Method>(method: M): Promise<AnswerTo<M> | undefined> {
    for (const name of this.answering(method)) {
      const answer = await this.ask(name, method);
      if (answer !== undefined) return answer;
    }
    return undefined;
  }

  private async all<M extends Method>(method: M): Promise<AnswerTo<M>[]> {
    const answers: AnswerTo<M>[] = [];
    for (const name of this.answering(method)) {
      const answer = await this.ask(name, method);
      if (answer !== undefined) answers.push(answer);
    }
    return answers;
  }

  private answering(method: Method): string[] {
    return [...this.bound].flatMap(([name, trait]) => (method in trait ? name : []));
  }
}
