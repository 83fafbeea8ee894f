import fs from 'node:fs';
import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import { Problems } from '../diagnostics/problems.js';
import { didYouMean, listed, nearest, quoted } from '../diagnostics/wording.js';
import { TextFile } from '../document/text-file.js';
import type { CompositeEntry } from '../project/composites-file.js';
import type { Project } from '../project/project.js';
import type { ElementFile } from './element-files.js';
import { type LoadContext, Loader } from './loader.js';
import type { ProjectTree } from './project-tree.js';

/** Finds the element that each entry of `composites.yml` names. Returns the entries by the element's full name. */
export async function resolveComposites(
  entries: readonly CompositeEntry[],
  context: LoadContext,
): Promise<Map<string, CompositeEntry>> {
  const swaps = new Map<string, CompositeEntry>();
  const problems = new Problems();
  let finder: TargetFinder | undefined;
  // Resolve short keys first, because swapping a junction changes which elements the keys through it can name.
  for (const entry of entries.toSorted((a, b) => nameSegments(...a.keys).length - nameSegments(...b.keys).length)) {
    const current = (finder ??= await TargetFinder.open({ ...context, warn: () => undefined }, swaps));
    await problems.attempt(async () => {
      const { name, kind } = await current.find(entry);
      const earlier = swaps.get(name);
      if (earlier) {
        throw failure(
          'duplicate-composite',
          `${name} is swapped twice: here and on line ${earlier.place?.line ?? 1}`,
          entry.place,
        );
      }
      swaps.set(name, entry);
      if (kind === 'junction') finder = undefined;
    });
  }
  problems.throwIfAny();
  return swaps;
}

/**
 * Splits names into segments at `.`, `:` and `/`, without `.bst`. So `sdk.bst:libs/z.bst` equals the key `sdk.libs.z`.
 */
export function nameSegments(...names: string[]): string[] {
  return names.flatMap((name) => name.replace(/\.bst(?=$|[.:/])/g, '').split(/[.:/]/)).filter(Boolean);
}

/**
 * Finds the element that a key of `composites.yml` names. It uses a separate `Loader`, so the real load is unaffected.
 */
class TargetFinder {
  /** The element paths that the search has visited. Suggestions for an unknown key come from these. */
  private readonly seen = new Set<string>();

  private constructor(
    private readonly top: Project,
    private readonly tree: ProjectTree,
  ) {}

  static async open(context: LoadContext, swaps: ReadonlyMap<string, CompositeEntry>): Promise<TargetFinder> {
    const loader = new Loader(context, swaps);
    return new TargetFinder(await loader.openTop(), loader.tree);
  }

  async find({ keys, place }: CompositeEntry): Promise<ElementFile> {
    const segments = nameSegments(...keys);
    let paths = await this.pathsFor(segments, this.top, '');
    // Finding a project by name opens every junction, so it is the last resort.
    if (paths.length === 0) paths = await this.pathsByProjectName(segments);
    const exact = paths.filter((each) => each === elementPathOf(keys));
    const files = new Set<ElementFile>();
    for (const each of exact.length > 0 ? exact : paths) files.add(await this.tree.element(this.top, each));
    const [file, other] = files;
    if (file && !other) return file;
    const key = quoted(keys.join('.'));
    throw file
      ? failure('ambiguous-composite', `${key} names ${listed(paths)}`, {
          ...place,
          hint: 'write the element path of the one that you mean',
        })
      : failure('unknown-composite', `${key} names no element`, { ...place, hint: this.suggestionsFor(segments) });
  }

  private async pathsFor(segments: readonly string[], project: Project, prefix: string): Promise<string[]> {
    const paths: string[] = [];
    for (const name of project.elementNames()) {
      this.seen.add(prefix + name);
      const own = nameSegments(name);
      if (!own.every((segment, index) => segment === segments[index])) continue;
      if (own.length === segments.length) {
        paths.push(prefix + name);
      } else if ((await this.tree.element(project, name)).kind === 'junction') {
        paths.push(
          ...(await this.pathsFor(
            segments.slice(own.length),
            await this.tree.subproject(project, name),
            `${prefix}${name}:`,
          )),
        );
      }
    }
    return paths;
  }

  private async pathsByProjectName([name, ...rest]: readonly string[]): Promise<string[]> {
    const paths: string[] = [];
    const projects = new Set([this.top]);
    for (const project of projects) {
      if (project.name === name && rest.length > 0) paths.push(...(await this.pathsFor(rest, project, project.prefix)));
      else if (project.name === name && project.junction) paths.push(project.junction.name);
      if (isOwnAncestor(project)) continue;
      for (const junction of project.elementNames().filter((each) => looksLikeJunction(project, each))) {
        // Skip a junction that fails to open: the key cannot mean it, and the build may not need it.
        projects.add(await this.tree.subproject(project, junction).catch(() => project));
      }
    }
    return paths;
  }

  private suggestionsFor(segments: readonly string[]): string | undefined {
    const spellings = new Map([...this.seen].map((each) => [nameSegments(each).join('.'), each]));
    const near = nearest(segments.join('.'), spellings.keys(), 3);
    const sameEnding = [...spellings.keys()].filter((spelling) => spelling.endsWith(`.${segments.at(-1) ?? ''}`));
    return didYouMean([...new Set([...near, ...sameEnding])].slice(0, 3).flatMap((each) => spellings.get(each) ?? []));
  }
}

/** Joins nested keys into an element path, with `:` after a junction and `/` after a folder. */
function elementPathOf(keys: readonly string[]): string {
  return keys.reduce((above, key) => `${above}${above.endsWith('.bst') ? ':' : '/'}${key}`);
}

function looksLikeJunction({ staticConf }: Project, localName: string): boolean {
  try {
    const bytes = fs.readFileSync(path.join(staticConf.elementFolder, localName));
    return /\bkind["']?\s*:\s*["']?junction\b/.test(TextFile.decode({ name: localName }, bytes).text);
  } catch {
    return false;
  }
}

/**
 * True if an ancestor has the same project name. The search stops there, because a project may junction itself
 * endlessly.
 */
function isOwnAncestor(project: Project): boolean {
  for (let above = project.junction?.parent; above; above = above.junction?.parent)
    if (above.name === project.name) return true;
  return false;
}
