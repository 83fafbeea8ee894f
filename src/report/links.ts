import path from 'node:path';
import type { Place } from '../diagnostics/diagnostic.js';
import { workspaceFile } from './annotations.js';
import { code } from './markdown.js';
import type { Report } from './report.js';
import { positionOf } from './text.js';

/** Gives the address of a file on disk at the commit that was built, if it has one. */
export type SourceLinks = (file: string) => string | undefined;

/** Writes the names of elements and files as Markdown, each as a link if its file has an address. */
export class Names {
  private readonly paths: ReadonlyMap<string, string | undefined>;

  constructor(
    { elements }: Pick<Report, 'elements'>,
    private readonly workspace: string = path.sep,
    private readonly links?: SourceLinks,
  ) {
    this.paths = new Map(elements.map((each) => [each.name, each.path]));
  }

  readonly element = (name: string): string => this.linked(code(name), { path: this.paths.get(name) });

  /** Nothing for a place with no file. */
  place(place: Partial<Place>): string | undefined {
    const file = workspaceFile(place, this.workspace) ?? place.file;
    return file === undefined ? undefined : this.linked(code(positionOf(place, file)), place);
  }

  private linked(markdown: string, { path: file, line }: Partial<Place>): string {
    const address = file === undefined ? undefined : this.links?.(file);
    if (address === undefined) return markdown;
    // An address in brackets would end at a parenthesis, and a bar ends a table's cell.
    const safe = address.replace(/[^\w:/%.~-]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
    return `[${markdown}](${safe}${line === undefined ? '' : `#L${line}`})`;
  }
}
