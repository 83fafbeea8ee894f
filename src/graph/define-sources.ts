import { diagnosticsOf } from '../diagnostics/caught.js';
import { type Warn, warning, warnOrFail } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { composeFully } from '../document/compose.js';
import { Mapping, Scalar } from '../document/nodes.js';
import type { Variables } from '../document/variables.js';
import { getOrCreate } from '../host/collections.js';
import { withoutLogin } from '../network/faults.js';
import { addressesOf, aliasOf, type Mirror, type MirrorPlugin } from '../project/addresses.js';
import type { CompositeEntry } from '../project/composites-file.js';
import type { Project, ConfPass } from '../project/project.js';
import type { UserConfig } from '../project/user-config.js';
import type { ElementSource, SourceDefinition, SourceRefs } from '../sources/source.js';
import { Upstream } from '../sources/upstream.js';
import { workingCopySource } from '../sources/working-copy.js';
import type { ElementFile } from './element-files.js';
import type { FoundSourceKind, Plugins } from './plugins.js';

interface KindDefaults extends FoundSourceKind {
  readonly config: Mapping;
}

/** One item of an element's `sources` list. */
interface SourceEntry {
  readonly file: ElementFile;
  readonly index: number;
  readonly declaration: Mapping;
  readonly pass: ConfPass;
}

/**
 * Creates the sources that an element lists. For an element that a composite swaps, creates one source for the
 * checkout.
 */
export class SourceDefiner {
  private readonly defaultsByKind = new Map<Project, Map<string, KindDefaults>>();
  private readonly mirrorPlugins = new Map<Mirror, MirrorPlugin | undefined>();

  constructor(
    private readonly plugins: Plugins,
    private readonly swaps: ReadonlyMap<string, CompositeEntry>,
    private readonly userConfig: UserConfig,
    private readonly warn: Warn,
  ) {}

  /**
   * Returns one promise per source. Those of Python plugins are still pending, so the load continues while the host
   * works.
   */
  async start(
    file: ElementFile,
    document: Mapping,
    variables: Variables,
    pass: ConfPass,
  ): Promise<Promise<ElementSource>[]> {
    const swap = this.swaps.get(file.name);
    if (swap) {
      const source = await workingCopySource(swap.folder, swap.value.text);
      return [Promise.resolve({ kind: 'local', declaration: swap.value, source, composite: swap.value.text })];
    }
    const sources: Promise<ElementSource>[] = [];
    for (const [index, declaration] of document.mappings('sources').entries()) {
      const base = await this.kindDefaults(file.project, declaration.scalar('kind'), pass);
      if (declaration.string('kind') !== 'local') await this.findMirrorPlugins(file.project, pass);
      const source = this.define({ file, index, declaration, pass }, base, variables);
      // Avoid an unhandled rejection. The caller still gets the error when it awaits the source.
      if (base.isPython) source.catch(() => undefined);
      else await source;
      sources.push(source);
    }
    return sources;
  }

  private async define(entry: SourceEntry, base: KindDefaults, variables: Variables): Promise<ElementSource> {
    const { file, index, declaration, pass } = entry;
    const { project } = file;
    const { make, plugin, isUnchecked, isPython } = base;
    checkProvenance(declaration, project, pass);
    const inline = variables.expand(composeFully(base.config, declaration.without('kind', 'directory', 'provenance')));
    const storedBy = (owner: Project) =>
      owner.settings(pass).refs.mapping(project.name).mappings(file.localName)[index];
    // The top project's refs file wins, then that of the element's own project, then the element.
    const stored = storedBy(project.top);
    const refs: SourceRefs = {
      inline,
      stored: stored ?? storedBy(project),
      ignoresInline: project.staticConf.refsInFiles,
      tracksToFile: project.top.staticConf.refsInFiles,
    };
    const definition = this.definitionOf(entry, base, this.withStoredRef(refs), refs);
    const redefine = async (config: Mapping) => {
      const tracked = refs.tracksToFile ? { ...refs, stored: config } : { ...refs, inline: config };
      return make?.(this.definitionOf(entry, base, config, tracked));
    };
    return {
      kind: declaration.string('kind'),
      directory: (declaration.optionalString('directory') ?? '') || undefined,
      declaration,
      source: await make?.(definition),
      isUnchecked,
      pluginHash: isPython ? plugin?.hash : undefined,
      tracking: { config: definition.config, stored, definition, redefine },
    };
  }

  private definitionOf(
    entry: SourceEntry,
    { plugin }: KindDefaults,
    config: Mapping,
    refs: SourceRefs,
  ): SourceDefinition {
    const { file, index, declaration, pass } = entry;
    const { project } = file;
    const settings = project.settings(pass);
    const upstream = (url: string) => this.upstream(new Scalar(url, declaration.span), project, pass);
    return {
      config,
      plugin,
      site: {
        element: file.localName,
        index,
        declaration,
        refs,
        project: project.forPlugins(),
        aliasScope: settings,
        provenanceAttributes: () => provenanceAttributes(project, pass),
      },
      projectPath: (node, expected) => project.folder.pathOf(node, expected),
      isInProject: (shown) => project.folder.isVisible(shown),
      upstream,
      optionalAlias: (name) => settings.aliases.get(name) && upstream(`${name}:`),
    };
  }

  /** As in `bst`, a kind keeps the `sources:` config from the pass of project.conf in which it was first used. */
  private async kindDefaults(project: Project, kind: Scalar, pass: ConfPass): Promise<KindDefaults> {
    const defaultsByKind = getOrCreate(this.defaultsByKind, project, () => new Map<string, KindDefaults>());
    const base = defaultsByKind.get(kind.text) ?? {
      ...(await this.plugins.source(project, kind)),
      config: project.settings(pass).conf.mapping('sources').mapping(kind.text).mapping('config'),
    };
    defaultsByKind.set(kind.text, base);
    return base;
  }

  /** Loads the mirror plugins that a project's URLs may use: those of the project and of its ancestors. */
  private async findMirrorPlugins(project: Project, pass: ConfPass): Promise<void> {
    for (let owner: Project | undefined = project; owner; owner = owner.junction?.parent) {
      for (const mirror of owner.settings(pass).mirrors) {
        if (!mirror.plugin || this.mirrorPlugins.has(mirror)) continue;
        try {
          this.mirrorPlugins.set(mirror, await this.plugins.mirror(owner, mirror.plugin));
        } catch (error) {
          // The junction that provides a mirror's plugin is fetched without that mirror.
          if (pass === 'full' || diagnosticsOf(error)[0]?.code !== 'circular-reference') throw error;
        }
      }
    }
  }

  private withStoredRef({ inline, stored, ignoresInline }: SourceRefs): Mapping {
    if (ignoresInline && inline.get('ref')) {
      const place = inline.placeOfKey('ref');
      this.warn(warning('redundant-ref', 'this ref is ignored, as the project keeps its refs in project.refs', place));
    } else if (!stored) {
      return inline;
    }
    return new Mapping(new Map([...inline.without('ref').entries, ...(stored?.entries ?? [])]), inline.span);
  }

  private upstream(url: Scalar, project: Project, pass: ConfPass): Upstream {
    if (url.text !== '' && aliasOf(url.text) === undefined) {
      const message = `the URL ${quoted(withoutLogin(url.text))} has no alias, so no mirror can stand in for it`;
      warnOrFail(warning('unaliased-url', message, url.place), project.fatalWarnings, this.warn);
    }
    const { fetchFrom, trackFrom } = this.userConfig;
    const addresses = (policy: typeof fetchFrom) =>
      addressesOf(url, project.aliasScope(pass), policy, this.mirrorPlugins);
    const toFetch = addresses(fetchFrom);
    // Tracking asks the origin first, as a mirror may lag behind it.
    return new Upstream(url.text, (purpose) => {
      if (purpose === 'fetch') return toFetch;
      return addresses(purpose === 'track' ? trackFrom : 'aliases').reverse();
    });
  }
}

function provenanceAttributes(project: Project, pass: ConfPass): string[] {
  const declared = project.settings(pass).conf.get('source-provenance-attributes');
  return declared ? [...declared.asMapping().entries.keys()] : ['homepage', 'issue-tracker'];
}

function checkProvenance(declaration: Mapping, project: Project, pass: ConfPass): void {
  // The attributes may be declared in a file that a junction cannot see.
  if (pass === 'early') return;
  const allowed = provenanceAttributes(project, pass);
  const provenance = declaration.mapping('provenance');
  const unknown = Object.keys(provenance.texts()).find((key) => !allowed.includes(key));
  if (unknown === undefined) return;
  const hint = 'declare it under `source-provenance-attributes` in project.conf';
  throw provenance
    .required(unknown)
    .error('undefined-source-provenance-attribute', `${quoted(unknown)} is no attribute of provenance`, hint);
}
