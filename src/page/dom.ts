import { splitAtCode } from '../diagnostics/wording.js';

type Child = Node | string | false | undefined;
type Attributes = Readonly<Record<string, string | number | undefined>>;

/** Creates a DOM element. A string child becomes a text node, and is never parsed as markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: readonly (Child | readonly Child[])[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) element.setAttribute(name, String(value));
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

/** Renders one of Compositor's own messages, in which backticks mark code. */
export function prose(message: string): Child[] {
  return splitAtCode(message).map(({ text, isCode }) => (isCode ? h('code', {}, text) : text));
}

export function button(attributes: Attributes, onClick: () => void, ...children: readonly Child[]): HTMLButtonElement {
  const element = h('button', { type: 'button', ...attributes }, children);
  element.addEventListener('click', onClick);
  return element;
}

export function panel(title: string, ...children: readonly (Child | readonly Child[])[]): HTMLElement {
  return h('section', { 'aria-label': title }, h('h2', {}, title), ...children);
}

export function swatch(colour: string, text: string): HTMLElement {
  return h('li', {}, h('span', { class: 'swatch', style: `background: ${colour}` }), text);
}

/** Makes a container's buttons a single tab stop. The arrow keys move the focus between them. */
export function withArrowKeys(container: HTMLElement): HTMLElement {
  const buttons = [...container.querySelectorAll('button')];
  for (const each of buttons.slice(1)) each.tabIndex = -1;
  container.addEventListener('keydown', (event) => {
    const at = buttons.findIndex((each) => each === event.target);
    const places: Record<string, number> = {
      ArrowRight: at + 1,
      ArrowDown: at + 1,
      ArrowLeft: at - 1,
      ArrowUp: at - 1,
      Home: 0,
      End: buttons.length - 1,
    };
    const next = buttons[places[event.key] ?? -1];
    if (!next) return;
    event.preventDefault();
    for (const each of buttons) each.tabIndex = each === next ? 0 : -1;
    next.focus();
  });
  return container;
}
