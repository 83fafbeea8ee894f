import path from 'node:path';
import type { Place } from '../diagnostics/diagnostic.js';
import { workspaceFile } from './annotations.js';
import { code } from './markdown.js';
import type { Report } from './report.js';
import { positionOf } from './text.js';

/** Returns the URL of a local file at the commit that was built, or undefined if the file has no URL. */
export type SourceLinks = (file: string) => string | undefined;

/** Renders the names of elements and files as Markdown. A name becomes a link if its file has a URL. */
export class LinkedNames {
  private readonly paths: ReadonlyMap<string, string | undefined>;

  constructor(
    { elements }: Pick<Report, 'elements'>,
    private readonly workspace: string = path.sep,
    private readonly links?: SourceLinks,
  ) {
    this.paths = new Map(elements.map((each) => [each.name, each.path]));
  }

  readonly element = (name: string): string => this.linked(code(name), { path: this.paths.get(name) });

  /** Returns undefined if the place has no file. */
  place(place: Partial<Place>): string | undefined {
    const file = workspaceFile(place, this.workspace) ?? place.file;
    return file === undefined ? undefined : this.linked(code(positionOf(place, file)), place);
  }

  private linked(markdown: string, { path: file, line }: Partial<Place>): string {
    const address = file === undefined ? undefined : this.links?.(file);
    if (address === undefined) return markdown;
    // Percent-encode punctuation: `)` would end the Markdown link, and `|` would end a table cell.
    const safe = address.replace(/[^\w:/%.~-]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
    return `[${markdown}](${safe}${line === undefined ? '' : `#L${line}`})`;
  }
}
