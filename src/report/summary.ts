import type { TraitReport } from '../assets/description.js';
import { counted, formatBytes, formatSeconds, listed } from '../diagnostics/wording.js';
import { sum } from '../host/collections.js';
import { changeBlocks, trackBlocks } from './change-markdown.js';
import { buildSecondsOf } from './critical-path.js';
import { briefFinding, findingBlocks } from './finding-markdown.js';
import { LinkedNames, type SourceLinks } from './links.js';
import { code, fenced, withinBudget, collapsed, list, row, section, table, text } from './markdown.js';
import { planBlocks, progressBlocks } from './plan-text.js';
import { rebuildGraph } from './rebuild-graph.js';
import type { ElementReport, Report } from './report.js';
import {
  cacheLine,
  cutoffLines,
  executionLines,
  isGreen,
  publishedLines,
  STATUS_WORDS,
  tallyOf,
  unsavedLines,
  valueText,
  verdictOf,
  withShortHashes,
} from './text.js';

/** GitHub drops the whole summary if it exceeds 1 MiB. These budgets and the graph add up to less than that. */
const BYTE_BUDGETS = {
  errors: 150_000,
  warnings: 50_000,
  oneLiners: 60_000,
  composites: 30_000,
  images: 100_000,
  traits: 80_000,
  elements: 200_000,
  path: 15_000,
};
const MAX_EXPANDED = 10;
const MAX_EXPANDED_WARNINGS = 5;
const BAR_WIDTH = 20;

/** Renders the job summary in GitHub's Markdown: first the outcome, then what needs action, and last the details. */
export function renderSummary(report: Report, workspace: string, links?: SourceLinks): string {
  const icon = isGreen(report) ? '✅' : '❌';
  const names = new LinkedNames(report, workspace, links);
  const [warnings = [], notices = []] = ['warning', 'notice'].map((wanted) =>
    report.warnings.filter(({ severity }) => severity === wanted),
  );
  const [affected, ...change] = report.affected ? changeBlocks(report.affected, names) : [];
  const tally = `${tallyOf(report)} in ${formatSeconds(report.seconds)}.`;
  const isComparison = report.command === 'affected' && affected !== undefined;
  const limits = (inFull: number, bytes: number) => ({ inFull, bytes, restBytes: BYTE_BUDGETS.oneLiners });
  const blocks = [
    `## ${icon} ${verdictOf(report)}${report.project === undefined ? '' : `: ${text(report.project)}`}`,
    `${isComparison ? affected : tally}${report.page === undefined ? '' : ` [The full report](<${encodeURI(report.page)}>)`}`,
    ...cutoffLines(report).map((line) => `${line}.`),
    ...unsavedAlert(report.caches),
    ...section('Errors', findingBlocks(report.errors, names, limits(MAX_EXPANDED, BYTE_BUDGETS.errors))),
    ...(isComparison ? change : []),
    ...section('Published', published(report)),
    ...section('Refs', report.tracked ? trackBlocks(report.tracked, names) : []),
    ...section('Shards', progressBlocks(report.shards ?? [])),
    ...section('Plan', report.plan ? planBlocks(report.plan) : []),
    ...section('Warnings', findingBlocks(warnings, names, limits(MAX_EXPANDED_WARNINGS, BYTE_BUDGETS.warnings))),
    ...section(
      'Composites',
      list(
        report.composites.map((each) => `🔀 ${names.element(each.element)} comes from ${code(each.folder)}`),
        BYTE_BUDGETS.composites,
      ),
    ),
    ...section('Affected', affected === undefined || isComparison ? [] : [affected, ...change]),
    ...section('Rebuilt', [...criticalPath(report, names), ...rebuildGraph(report)]),
    ...section(
      'Images',
      withinBudget(
        report.elements.filter(({ domains }) => domains).map((each) => image(each, names)),
        BYTE_BUDGETS.images,
      ),
    ),
    ...section('Traits', traitTable(report, names)),
    ...renderCaches(report.caches),
    ...section('Remote execution', executionLines(report).map(text)),
    ...section(
      'Elements',
      elementTable(
        report.elements.filter(({ status, isHidden }) => status && !isHidden),
        names,
      ),
    ),
    ...collapsedList('override', overrides(report, names), BYTE_BUDGETS.composites),
    ...collapsedList(
      'notice',
      notices.map((each) => briefFinding(each, names)),
      BYTE_BUDGETS.oneLiners,
    ),
  ];
  return `${blocks.join('\n\n')}\n`;
}

function collapsedList(noun: string, items: readonly string[], budget: number): string[] {
  return items.length > 0 ? collapsed(counted(items.length, noun), list(items, budget)) : [];
}

function published(report: Report): string[] {
  const lines = publishedLines(report);
  const whole = lines.filter((line) => withShortHashes(line) !== line);
  return [
    ...list(lines.map(withShortHashes).map(text), Infinity),
    ...(whole.length > 0 ? collapsed('With full digests', [fenced(whole)]) : []),
  ];
}

export function renderCaches(uses: Report['caches']): string[] {
  return section(
    'Caches',
    uses.map((use) => `${text(cacheLine(use))}.`),
  );
}

/** A failed save does not fail the job, so this alert goes right below the verdict, where it is seen. */
function unsavedAlert(uses: Report['caches']): string[] {
  const lines = unsavedLines(uses).map((line) => `${text(line)}.`);
  if (lines.length === 0) return [];
  return [`> [!WARNING]\n> ${[...lines, 'A later run may have to build them again.'].join('<br>')}`];
}

function overrides({ elements }: Report, names: LinkedNames): string[] {
  return elements.flatMap(({ name, overrides: replaced }) =>
    replaced ? `${names.element(name)} overrides ${listed(replaced.map(code))}` : [],
  );
}

function criticalPath({ criticalPath: path, elements }: Report, names: LinkedNames): string[] {
  if (!path || !elements.some(({ status }) => status === 'built')) return [];
  const work = formatSeconds(sum(elements.map(({ spans = [] }) => buildSecondsOf(spans))));
  const lead = `The critical path took **${formatSeconds(path.seconds)}** of ${work} of building`;
  const chain = withinBudget(path.elements.map(names.element), BYTE_BUDGETS.path).join(' → ');
  return path.elements.length > MAX_EXPANDED
    ? [`${lead}.`, ...collapsed(counted(path.elements.length, 'element'), [chain])]
    : [`${lead}: ${chain}`];
}

function image({ name, domains = [] }: ElementReport, names: LinkedNames): string {
  const share = (files: number, bytes: number) =>
    files > 0 ? `${formatBytes(bytes)} in ${counted(files, 'file')}` : '';
  const [kept, dropped] = [
    sum(domains.map(({ keptBytes }) => keptBytes)),
    sum(domains.map(({ droppedBytes }) => droppedBytes)),
  ];
  const bar = (character: string, bytes: number) =>
    character.repeat(Math.round((BAR_WIDTH * bytes) / (kept + dropped || 1)));
  return [
    `${names.element(name)} keeps **${formatBytes(kept)}** and drops ${dropped > 0 ? formatBytes(dropped) : 'nothing'}.\n`,
    row('Domain', 'Kept', 'Dropped', ''),
    row(':--', '--:', '--:', ':--'),
    ...domains.map((each) =>
      row(
        text(each.domain),
        share(each.keptFiles, each.keptBytes),
        share(each.droppedFiles, each.droppedBytes),
        bar('█', each.keptBytes) + bar('░', each.droppedBytes),
      ),
    ),
  ].join('\n');
}

function traitTable({ project = '', traits, elements }: Report, names: LinkedNames): string[] {
  const answerCell = ({ info, data }: TraitReport) =>
    [info ?? [], Object.entries(data).map(([key, value]) => `${key}: ${valueText(value)}`)]
      .flat()
      .map(text)
      .join('<br>');
  const rows = [{ name: project, traits }, ...elements].flatMap(({ name, traits: own = [] }) =>
    own.map((trait) => row(names.element(name), text(trait.name), answerCell(trait))),
  );
  return table(['Asset', 'Trait', 'Says'], [':--', ':--', ':--'], rows, BYTE_BUDGETS.traits, 'answer');
}

/** Sorts failures first, then by status and duration, so that truncation drops the least important rows. */
function elementTable(elements: readonly ElementReport[], names: LinkedNames): string[] {
  const rank = ({ status }: ElementReport) => Object.keys(STATUS_WORDS).indexOf(status ?? '');
  const rows = elements
    .toSorted((a, b) => rank(a) - rank(b) || (b.seconds ?? 0) - (a.seconds ?? 0))
    .map(({ name, icons, status = 'unneeded', seconds, bytes }) =>
      row(
        names.element(name),
        `${text(icons.join(' '))} ${STATUS_WORDS[status]}`,
        seconds ? formatSeconds(seconds) : '',
        bytes === undefined ? '' : formatBytes(bytes),
      ),
    );
  return table(
    ['Element', 'Origin', 'Time', 'Size'],
    [':--', ':--', '--:', '--:'],
    rows,
    BYTE_BUDGETS.elements,
    'element',
  );
}
