// Renders a plan of shards: as lines for the terminal, and as Markdown blocks for the job summary.
import type { Plan } from '../build/shards/planner.js';
import { counted, formatSeconds } from '../diagnostics/wording.js';
import { sum } from '../host/collections.js';
import { code, row, table } from './markdown.js';
import type { Report } from './report.js';
import { printable } from './text.js';

const MAX_NAMED = 5;
const BYTE_BUDGET = 60_000;

export function planLines(plan: Plan): string[] {
  const shards = plan.stages.flatMap((stage, number) =>
    stage.flatMap(({ elements, seconds }, position) => [
      `Stage ${number + 1}, shard ${position + 1}: about ${formatSeconds(seconds)}`,
      ...elements.map((name) => printable(`  ${name}`)),
    ]),
  );
  return [...shards, ...planTally(plan)];
}

function planTally({ stages, seconds, leastSeconds, guesses }: Plan): string[] {
  const count = sum(stages.flat().map(({ elements }) => elements.length));
  if (count === 0) return ['Everything is cached.'];
  const guessed = `No time is recorded for ${counted(guesses.elements, 'element')}. Each counts as ${formatSeconds(guesses.withCommands)}, or as ${formatSeconds(guesses.withoutCommands)} if it runs no command.`;
  return [
    `${counted(count, 'element')} in ${counted(stages.flat().length, 'job')} and ${counted(stages.length, 'stage')}: about ${formatSeconds(seconds)}. Counted that way, one build after another in each job, no plan takes less than ${formatSeconds(leastSeconds)}.`,
    ...(guesses.elements > 0 ? [guessed] : []),
  ];
}

export function planBlocks(plan: Plan): string[] {
  const rows = plan.stages.flatMap((stage, number) =>
    stage.map(({ elements, seconds }, position) =>
      row(`${number + 1}.${position + 1}`, formatSeconds(seconds), firstNames(elements)),
    ),
  );
  return [
    ...planTally(plan),
    ...table(['Shard', 'Expected', 'Elements'], [':--', '--:', ':--'], rows, BYTE_BUDGET, 'shard'),
  ];
}

/** Returns a table of how far each shard of an earlier plan got. */
export function progressBlocks(stages: NonNullable<Report['shards']>): string[] {
  const rows = stages.flatMap((stage, number) =>
    stage.map(({ elements, seconds, builtSeconds, left }, position) =>
      row(
        `${left.length > 0 ? '❌' : '✅'} ${number + 1}.${position + 1}`,
        `${elements.length - left.length} of ${elements.length}`,
        formatSeconds(seconds),
        builtSeconds > 0 ? formatSeconds(builtSeconds) : '',
        left.length > 0 ? `left: ${firstNames(left)}` : firstNames(elements),
      ),
    ),
  );
  return table(
    ['Shard', 'Built', 'Expected', 'Build time', 'Elements'],
    [':--', '--:', '--:', '--:', ':--'],
    rows,
    BYTE_BUDGET,
    'shard',
  );
}

function firstNames(names: readonly string[]): string {
  return (
    names.slice(0, MAX_NAMED).map(code).join(', ') +
    (names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : '')
  );
}
