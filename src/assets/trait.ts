import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Asset } from './asset.js';
import type { Compositor } from './compositor.js';

/** What a trait's method returns, directly or as a promise. `undefined` leaves the answer to the other traits. */
export type Answer<T> = T | undefined | Promise<T | undefined>;

export interface AssetAction {
  readonly name: string;
  /** `compositor assets run` prints the return value. */
  readonly run: (...args: string[]) => unknown;
  readonly category?: string;
  readonly icon?: string;
  /** A hidden action can be run, but is not listed. */
  readonly hidden?: boolean;
}

/** A diagnostic from a trait. The severity defaults to `warning`, and the code to the trait's name. */
export type TraitDiagnostic = Partial<Diagnostic> & Pick<Diagnostic, 'message'>;

/**
 * One aspect of an asset. A subclass chooses its assets with a static `canBind`, and implements any of the optional
 * methods below.
 */
export abstract class Trait {
  /** Defaults to the name of the class. */
  static readonly traitName?: string;
  /** Traits with a higher importance are asked first. Defaults to 0. */
  static readonly importance?: number;
  /** If true, the trait also binds when an asset is requested with `lightweight: true`, so it should be cheap. */
  static readonly lightweight?: boolean;

  constructor(readonly asset: Asset) {}

  get identifier(): string {
    return this.asset.identifier;
  }

  label?(): Answer<string>;
  /** One line about the asset. */
  info?(): Answer<string>;
  icon?(): Answer<string>;
  parent?(): Answer<string>;
  statusIcons?(): Answer<readonly string[]>;
  children?(): Answer<readonly string[]>;
  actions?(): Answer<readonly AssetAction[]>;
  diagnostics?(): Answer<readonly TraitDiagnostic[]>;
  /** Fetches the asset's content to this machine. Returns true if it fetched anything. */
  pull?(): Answer<boolean>;
  isVisible?(): Answer<boolean>;
  isValid?(): Answer<boolean>;
  customData?(): Answer<object>;
}

export interface TraitClass<T extends Trait = Trait> {
  readonly name: string;
  readonly traitName?: string;
  readonly importance?: number;
  readonly lightweight?: boolean;
  canBind(identifier: string, compositor: Compositor): Answer<boolean>;
  new (asset: Asset): T;
}

/** @internal */
export function nameOfTrait({ traitName, name }: TraitClass): string {
  return traitName ?? name;
}
