// Turns an asset's answers into plain data, for JSON output and for reports.
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import type { Asset } from './asset.js';

/** What one trait says about one asset. */
export interface TraitReport {
  readonly name: string;
  readonly info?: string;
  /** The trait's `customData`, after a round trip through JSON. */
  readonly data: Readonly<Record<string, unknown>>;
}

/** An asset's answers as plain data. */
export interface AssetDescription {
  readonly identifier: string;
  readonly label: string;
  readonly info?: string;
  readonly icon?: string;
  readonly parent?: string;
  readonly statusIcons: readonly string[];
  readonly children: readonly string[];
  /** Hidden actions are left out. */
  readonly actions: readonly { readonly name: string; readonly category?: string; readonly icon?: string }[];
  readonly diagnostics: readonly Diagnostic[];
  readonly isVisible: boolean;
  readonly isValid: boolean;
  readonly traits: readonly TraitReport[];
}

/** A node of the tree that `compositor assets tree` prints. */
export interface AssetNode {
  readonly identifier: string;
  readonly label: string;
  readonly icons: readonly string[];
  readonly info?: string;
  readonly children: readonly AssetNode[];
}

export async function describe(asset: Asset): Promise<AssetDescription> {
  return {
    identifier: asset.identifier,
    label: await asset.label(),
    info: await asset.info(),
    icon: await asset.icon(),
    parent: await asset.parent(),
    statusIcons: await asset.statusIcons(),
    children: await asset.children(),
    actions: (await asset.actions())
      .filter(({ hidden }) => !hidden)
      .map(({ name, category, icon }) => ({ name, category, icon })),
    diagnostics: await asset.diagnostics(),
    isVisible: await asset.isVisible(),
    isValid: await asset.isValid(),
    traits: await traitReports(asset, asset.traitNames()),
  };
}

export async function traitReports(asset: Asset, names: readonly string[]): Promise<TraitReport[]> {
  const reports: TraitReport[] = [];
  for (const name of names) {
    const [info, answer = {}] = [await asset.ask(name, 'info'), await asset.ask(name, 'customData')];
    try {
      reports.push({ name, info, data: { ...(JSON.parse(JSON.stringify(answer)) as object) } });
    } catch (error) {
      asset.compositor.warnOfFailure('trait', name, `customData() of ${asset.identifier}`, error);
    }
  }
  return reports;
}
