import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { VERSION } from '../host/version.js';
import { workspaceFile } from './annotations.js';
import type { Findings } from './findings.js';
import { positionOf } from './text.js';

/**
 * Renders SARIF 2.1.0 for GitHub's code scanning. A finding with no file in the repository is placed at `conf`, the
 * path of project.conf.
 */
export function renderSarif({ errors, warnings }: Findings, repository: string, conf: string): string {
  // Code scanning shows only one location for a result, so each further location becomes a result of its own.
  const all = [...errors, ...warnings].flatMap((each) => [
    each,
    ...(each.alsoAt ?? []).map((place) => ({ ...each, ...place, column: undefined, endColumn: undefined })),
  ]);
  const resultOf = (diagnostic: Diagnostic) => {
    const { code, severity, message, hint, file, line = 1, column, endColumn, via = [] } = diagnostic;
    const repositoryFile = workspaceFile(diagnostic, repository);
    const elsewhere = repositoryFile === undefined && file !== undefined ? [`in ${positionOf(diagnostic, file)}`] : [];
    const text = [message, ...elsewhere, ...via, ...(hint === undefined ? [] : [`hint: ${hint}`])].join('\n');
    const uri = (repositoryFile ?? conf).split('/').map(encodeURIComponent).join('/');
    const region =
      repositoryFile === undefined ? { startLine: 1 } : { startLine: line, startColumn: column, endColumn };
    return {
      ruleId: code,
      level: severity === 'notice' ? 'note' : severity,
      // In a SARIF message, unescaped square brackets start a link.
      message: { text: text.replace(/[[\]]/g, '\\$&') },
      locations: [{ physicalLocation: { artifactLocation: { uri }, region } }],
    };
  };
  const driver = {
    name: 'Compositor',
    version: VERSION,
    rules: [...new Set(all.map(({ code }) => code))].map((id) => ({ id })),
  };
  const log = {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver }, results: all.map(resultOf) }],
  };
  return `${JSON.stringify(log, undefined, 2)}\n`;
}
