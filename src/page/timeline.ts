import { formatSeconds, shortName } from '../diagnostics/wording.js';
import type { PageData, PageSpan } from './data.js';
import { button, h, panel, swatch, withArrowKeys } from './dom.js';

const MAX_TICKS = 8;
const TICK_SECONDS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600];
const COLOURS = {
  building: 'var(--colour-0)',
  'on the critical path': 'var(--colour-1)',
  'fetching or restoring': 'var(--colour-none)',
  failed: 'var(--colour-failed)',
};

/**
 * Renders the build's timeline. Spans that do not overlap share a lane, so the height depends on how many tasks ran at
 * once, not on the number of elements.
 */
export function timelinePanel(
  { spans, criticalPath }: PageData,
  select: (identifier: string) => void,
): HTMLElement | false {
  const total = spans.reduce((most, { end }) => Math.max(most, end), 0);
  if (total === 0) return false;
  const percent = (seconds: number) => `${(100 * seconds) / total}%`;
  const bar = (span: PageSpan) => {
    const { element, activity, start, end } = span;
    const title = `${element}: ${activity} for ${formatSeconds(end - start)}`;
    const style = `left: ${percent(start)}; width: ${percent(end - start)}; background: ${COLOURS[categoryOf(span)]}`;
    const show = () => {
      select(element);
    };
    return button(
      { class: 'bar', style, title, 'aria-label': title },
      show,
      end - start > total / 30 && h('span', {}, shortName(element)),
    );
  };
  const lanes = [true, false].flatMap((isBuilding) =>
    lanesOf(spans.filter(({ activity }) => (activity === 'building') === isBuilding)).map((lane) =>
      h('div', { class: isBuilding ? 'lane' : 'lane thin' }, lane.map(bar)),
    ),
  );
  const step = TICK_SECONDS.find((seconds) => total / seconds <= MAX_TICKS) ?? total / MAX_TICKS;
  const ticks = Array.from({ length: Math.ceil(total / step - 0.3) }, (_, index) =>
    h(
      'span',
      { class: 'tick', style: `left: ${percent(index * step)}` },
      formatSeconds(index * step).replace(/\.0| 0 (s|min)$/, ''),
    ),
  );
  const categories = new Set<string>(spans.map(categoryOf));
  const legend = Object.entries(COLOURS)
    .filter(([name]) => categories.has(name))
    .map(([name, colour]) => swatch(colour, name));
  return panel(
    'Timeline',
    h('div', { class: 'toolbar' }, h('ul', { class: 'legend' }, legend)),
    withArrowKeys(h('div', { class: 'timeline' }, ticks, lanes)),
    criticalPath && criticalPathView(criticalPath, select),
  );
}

function criticalPathView(
  { seconds, elements }: NonNullable<PageData['criticalPath']>,
  select: (identifier: string) => void,
): HTMLElement | false {
  const links = elements.flatMap((name, index) => [
    index > 0 && ' → ',
    button({ class: 'link' }, select.bind(undefined, name), name),
  ]);
  return elements.length > 1 && h('p', { class: 'path' }, `Critical path, ${formatSeconds(seconds)}: `, links);
}

function categoryOf({ activity, hasFailed, isCritical }: PageSpan): keyof typeof COLOURS {
  if (hasFailed) return 'failed';
  if (activity !== 'building') return 'fetching or restoring';
  return isCritical ? 'on the critical path' : 'building';
}

function lanesOf(spans: readonly PageSpan[]): PageSpan[][] {
  const lanes: PageSpan[][] = [];
  for (const span of spans.toSorted((a, b) => a.start - b.start)) {
    const free = lanes.find((lane) => (lane.at(-1)?.end ?? 0) <= span.start);
    if (free) free.push(span);
    else lanes.push([span]);
  }
  return lanes;
}
