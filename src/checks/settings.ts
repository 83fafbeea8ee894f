import fs from 'node:fs';
import path from 'node:path';
import { messageOf } from '../diagnostics/caught.js';
import { type Diagnostic, type Severity, warning } from '../diagnostics/diagnostic.js';
import { didYouMean, nearest, quoted } from '../diagnostics/wording.js';
import { requireFormatVersion } from '../document/format-version.js';
import type { Matcher } from '../document/glob.js';
import { Mapping, type Node, type Scalar } from '../document/nodes.js';
import { readDocument } from '../document/parse.js';
import { pathFilter } from '../document/path-filter.js';
import { isInside } from '../host/files.js';
import { readChoice } from '../host/typed-input.js';

const FILE_NAME = 'checks.yml';
const FORMAT_VERSION = 1;
const SEVERITIES = ['error', 'warning', 'notice', 'off'] as const;

export interface NamePattern {
  readonly applies: Matcher;
  readonly pattern: RegExp;
  readonly message: string | undefined;
}

/** A project's `checks.yml`. */
export class CheckSettings {
  readonly names: readonly NamePattern[];
  private readonly ignored: Matcher;
  private readonly rulesNode: Mapping;
  private readonly rules: ReadonlyMap<string, { severity?: Severity | 'off'; ignored?: Matcher }>;

  constructor(private readonly root: string) {
    const file = path.join(root, FILE_NAME);
    const document = fs.existsSync(file) ? readDocument({ name: FILE_NAME, path: file }) : Mapping.EMPTY;
    requireFormatVersion(document, FORMAT_VERSION, 'unsupported-checks');
    document.allowOnly(['version', 'ignore', 'rules', 'names']);
    this.ignored = pathFilter(document.strings('ignore'));
    this.rulesNode = document.mapping('rules');
    this.rules = new Map([...this.rulesNode.entries].map(([code, node]) => [code, ruleSettings(node)]));
    this.names = document.mappings('names').map((entry) => ({
      applies: pathFilter([entry.allowOnly(['elements', 'pattern', 'message']).optionalString('elements') ?? '**']),
      pattern: regExpOf(entry.scalar('pattern')),
      message: entry.optionalString('message'),
    }));
  }

  /** Warns about misspelt rule names. Any diagnostic code may be configured, so only a near miss of `codes` counts. */
  unknownRuleWarnings(codes: readonly string[]): Diagnostic[] {
    return [...this.rules.keys()].flatMap((code) => {
      const meant = codes.includes(code) ? [] : nearest(code, codes);
      return meant.length === 0
        ? []
        : warning('unknown-rule', `there is no rule ${quoted(code)}`, {
            hint: didYouMean(meant),
            ...this.rulesNode.placeOfKey(code),
          });
    });
  }

  /**
   * Returns the diagnostic with its configured severity, or an empty list if it is turned off or its file is ignored.
   */
  applyTo(diagnostic: Diagnostic): Diagnostic[] {
    const { severity = diagnostic.severity, ignored } = this.rules.get(diagnostic.code) ?? {};
    const { file, path: onDisk } = diagnostic;
    const names = [
      file,
      onDisk !== undefined && isInside(this.root, onDisk)
        ? path.relative(this.root, onDisk).replaceAll(path.sep, '/')
        : undefined,
    ];
    const isIgnored = names.some((name) => name !== undefined && (this.ignored.test(name) || ignored?.test(name)));
    return severity === 'off' || isIgnored ? [] : [{ ...diagnostic, severity }];
  }
}

function ruleSettings(node: Node) {
  if (!(node instanceof Mapping)) return { severity: severityOf(node.asScalar('a rule')) };
  const severity = node.allowOnly(['severity', 'ignore']).optionalScalar('severity');
  return {
    severity: severity && severityOf(severity),
    ignored: pathFilter(node.strings('ignore')),
  };
}

function severityOf(node: Scalar): (typeof SEVERITIES)[number] {
  return readChoice(node.text, SEVERITIES) ?? node.oneOf(SEVERITIES, 'a severity');
}

function regExpOf(node: Scalar): RegExp {
  try {
    return new RegExp(`^(?:${node.text})$`);
  } catch (error) {
    throw node.error('invalid-value', messageOf(error));
  }
}
