export interface Flowchart {
  readonly nodes: readonly { readonly name: string; readonly label?: string; readonly style?: keyof typeof STYLES }[];
  readonly edges: readonly (readonly [from: string, to: string, arrow?: '-->' | '-.->' | '==>'])[];
}

/** The styles set only outlines, so that they suit both light and dark pages. */
const STYLES = {
  failed: 'stroke:#cf222e,stroke-width:3px',
  critical: 'stroke:#bf8700,stroke-width:3px',
  waiting: 'stroke-dasharray:4 3',
};

export function mermaidOf({ nodes, edges }: Flowchart): string[] {
  const ids = new Map(nodes.map(({ name }, index) => [name, `n${index}`]));
  return [
    'flowchart TD',
    ...nodes.map(
      ({ name, label = name, style }, index) => `  n${index}["${escaped(label)}"]${style ? `:::${style}` : ''}`,
    ),
    ...edges.map(([from, to, arrow = '-->']) => `  ${ids.get(from) ?? ''} ${arrow} ${ids.get(to) ?? ''}`),
    ...Object.entries(STYLES).flatMap(([name, style]) =>
      nodes.some((node) => node.style === name) ? `  classDef ${name} ${style}` : [],
    ),
  ];
}

/** Escapes with Mermaid's own character references, which have no leading `&`. */
function escaped(raw: string): string {
  return raw.replace(/[^A-Za-z\d ./-]/gu, (character) => `#${character.codePointAt(0) ?? 0};`);
}
