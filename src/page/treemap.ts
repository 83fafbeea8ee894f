import { hierarchy, type HierarchyRectangularNode, treemap } from 'd3-hierarchy';
import { counted, formatBytes, shortName } from '../diagnostics/wording.js';
import type { PageImage, PagePart } from './data.js';
import { button, h, panel, swatch, withArrowKeys } from './dom.js';

const COLOUR_COUNT = 8;
/** Listed first, so that BuildStream's standard domains have the same colours in every report. */
const DEFAULT_DOMAINS = ['runtime', 'devel', 'debug', 'doc', 'locale'];
const HEIGHT = 340;
/** The title of an element's box, in pixels. A box wider than `fullNameWidth` shows the full name and the size. */
const TITLE = { height: 20, minWidth: 40, fullNameWidth: 320 };

/** A node of the treemap: the root, an element, or one split domain of an element. */
interface Box {
  readonly element?: string;
  readonly part?: PagePart;
  readonly children?: readonly Box[];
}

/** Renders a treemap of each image's size, by element and split domain. */
export function sizePanel(images: readonly PageImage[], select: (identifier: string) => void): HTMLElement | false {
  const [first] = images;
  if (!first) return false;
  const named = new Set([...DEFAULT_DOMAINS, ...images.flatMap(({ parts }) => parts.map(({ domain }) => domain))]);
  const domains = [...named].filter((domain) => domain !== '(no domain)');
  const colourOf = (domain: string) =>
    domains.includes(domain) ? `var(--colour-${domains.indexOf(domain) % COLOUR_COUNT})` : 'var(--colour-none)';
  const chooser = h(
    'select',
    { 'aria-label': 'Image' },
    images.map(({ name, bytes }) => h('option', {}, `${name} (${formatBytes(bytes)})`)),
  );
  const [map, legend] = [h('div', { class: 'treemap', style: `height: ${HEIGHT}px` }), h('ul', { class: 'legend' })];
  const draw = () => {
    const image = images[chooser.selectedIndex] ?? first;
    map.replaceChildren(
      withArrowKeys(
        h(
          'div',
          {},
          layOut(image.parts, map.clientWidth).map((node) => boxView(node, colourOf, select)),
        ),
      ),
    );
    legend.replaceChildren(...legendOf(image, colourOf));
  };
  chooser.addEventListener('change', draw);
  new ResizeObserver(draw).observe(map);
  return panel('Size', h('div', { class: 'toolbar' }, chooser, legend), map);
}

function layOut(parts: readonly PagePart[], width: number): HierarchyRectangularNode<Box>[] {
  const filled = parts.filter(({ bytes }) => bytes > 0);
  const children = [...new Set(filled.map(({ element }) => element))].map((element) => ({
    element,
    children: filled.filter((part) => part.element === element).map((part) => ({ part })),
  }));
  const root = hierarchy<Box>({ children })
    .sum(({ part }) => part?.bytes ?? 0)
    .sort((a, b) => (b.value ?? 0) - (a.value ?? 0));
  const layout = treemap<Box>()
    .size([width, HEIGHT])
    .round(true)
    .paddingInner(({ depth }) => (depth === 0 ? 3 : 1))
    .paddingTop((node) => (hasTitle(node) ? TITLE.height : 0));
  return layout(root)
    .descendants()
    .filter(({ depth, x0, x1, y0, y1 }) => depth > 0 && x1 > x0 && y1 > y0);
}

function hasTitle({ depth, x0, x1, y0, y1 }: HierarchyRectangularNode<Box>): boolean {
  return depth === 1 && x1 - x0 >= TITLE.minWidth && y1 - y0 >= 1.5 * TITLE.height;
}

function boxView(
  node: HierarchyRectangularNode<Box>,
  colourOf: (domain: string) => string,
  select: (identifier: string) => void,
): HTMLElement | false {
  const {
    x0,
    x1,
    y0,
    y1,
    value = 0,
    data: { element = '', part },
  } = node;
  const place = `left: ${x0}px; top: ${y0}px; width: ${x1 - x0}px; height: ${y1 - y0}px`;
  if (!part)
    return (
      hasTitle(node) &&
      h(
        'div',
        { class: 'group', style: place },
        x1 - x0 > TITLE.fullNameWidth ? `${element} · ${formatBytes(value)}` : shortName(element),
      )
    );
  const title = `${part.element}, ${part.domain}: ${formatBytes(part.bytes)} in ${counted(part.files, 'file')}`;
  const hasRoom = x1 - x0 > 56 && y1 - y0 > 22;
  return button(
    { class: 'cell', style: `${place}; background: ${colourOf(part.domain)}`, title, 'aria-label': title },
    () => {
      select(part.element);
    },
    hasRoom && h('span', {}, part.domain),
    hasRoom && y1 - y0 > 40 && h('small', {}, formatBytes(part.bytes)),
  );
}

function legendOf({ parts, domains }: PageImage, colourOf: (domain: string) => string): HTMLElement[] {
  const sizes = new Map<string, number>();
  for (const { domain, bytes } of parts) if (bytes > 0) sizes.set(domain, (sizes.get(domain) ?? 0) + bytes);
  const dropped = domains
    .filter(({ droppedBytes }) => droppedBytes > 0)
    .map(({ domain, droppedBytes }) => `${domain} ${formatBytes(droppedBytes)}`);
  return [
    ...[...sizes]
      .sort(([, a], [, b]) => b - a)
      .map(([domain, bytes]) => swatch(colourOf(domain), `${domain} ${formatBytes(bytes)}`)),
    ...(dropped.length > 0 ? [h('li', { class: 'muted' }, `Dropped: ${dropped.join(', ')}`)] : []),
  ];
}
