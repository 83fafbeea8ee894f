import type { Diagnostic, Severity } from '../diagnostics/diagnostic.js';
import type { Graph } from '../graph/graph.js';
import type { ProjectFiles } from './project-files.js';
import type { CheckSettings } from './settings.js';

/** What a rule may inspect. */
export interface RuleContext {
  /** The elements that loaded. Those that failed to load are missing or incomplete. */
  readonly graph: Graph;
  readonly files: ProjectFiles;
  readonly settings: CheckSettings;
  /** The root folder of the repository that contains the project. */
  readonly repository: string;
}

/** A problem that a rule found. `applyRules` adds the rule's code and severity. */
export type Finding = Omit<Diagnostic, 'severity' | 'code'>;

export interface Rule {
  readonly code: string;
  readonly severity: Severity;
  find(context: RuleContext): Finding[] | Promise<Finding[]>;
}
