// The traits that describe how a project is put together: the project itself, its junctions and their overrides.
import { listed } from '../../../diagnostics/wording.js';
import { present } from '../../../host/collections.js';
import type { Compositor } from '../../compositor.js';
import { runOf, RunTrait } from '../run-trait.js';
import { containerOf, PROJECT } from '../run.js';

/** The root of the asset tree. It carries the diagnostics that belong to no single element. */
export class ProjectTrait extends RunTrait {
  static override readonly traitName = 'project';

  static canBind(identifier: string): boolean {
    return identifier === PROJECT;
  }

  override label() {
    return this.run.graph?.project.name;
  }

  override icon() {
    return '🏠';
  }

  override children() {
    return this.run.membersOf(PROJECT);
  }

  override diagnostics() {
    return this.run.diagnosticsOf(PROJECT);
  }

  override customData() {
    return { project: this.run.graph?.project.name, targets: this.run.graph?.targets.map(({ name }) => name) };
  }
}

export class JunctionTrait extends RunTrait {
  static override readonly traitName = 'junction';
  static override readonly importance = 1;

  static canBind(identifier: string, compositor: Compositor): boolean {
    return runOf(compositor).subprojects.has(identifier);
  }

  override icon() {
    return '🔗';
  }

  override parent() {
    return containerOf(this.identifier);
  }

  override children() {
    return this.run.membersOf(this.identifier);
  }

  override customData() {
    const { name, junction } = present(this.run.subprojects.get(this.identifier));
    const { options, overrides } = present(junction).settings;
    return {
      project: name,
      options: options.plain(),
      replaces: Object.fromEntries([...overrides].map(([path, { text }]) => [path, text])),
    };
  }
}

export interface OverrideData {
  /** The elements of subprojects that this element replaces. */
  readonly overrides: readonly string[];
}

export class OverrideTrait extends RunTrait {
  static override readonly traitName = 'override';

  static canBind(identifier: string, compositor: Compositor): boolean {
    return runOf(compositor).graph?.overrides.has(identifier) ?? false;
  }

  override info() {
    return `overrides ${listed(this.customData().overrides)}`;
  }

  override customData(): OverrideData {
    return { overrides: this.run.graph?.overrides.get(this.identifier) ?? [] };
  }
}
