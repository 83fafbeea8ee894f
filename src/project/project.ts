// project/ reads the configuration of one project: project.conf with its options, aliases and plugin origins, and also
// the user configuration and composites.yml. It loads no elements; graph/ does that. Start with `Project.open` below,
// then settings.ts for the result of a pass over project.conf, and folder.ts for access to the project's files.
import path from 'node:path';
import { failure, type Warn, warning, warnOrFail } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import { compose } from '../document/compose.js';
import { type IncludeProject, Includes } from '../document/includes.js';
import { Mapping, type Scalar } from '../document/nodes.js';
import type { ProjectFacts } from '../elements/element.js';
import type { JunctionSettings } from '../elements/kinds/junction.js';
import { once, present } from '../host/collections.js';
import type { PluginProject } from '../sources/source.js';
import type { AliasScope } from './addresses.js';
import { PROJECT_DEFAULTS } from './defaults.js';
import type { ProjectFolder } from './folder.js';
import { listElementFiles } from './names.js';
import { OlderFormat } from './older-format.js';
import { resolveOptions } from './options.js';
import { type PluginOrigins, readPluginOrigins } from './plugin-origins.js';
import { makeSettings, type ProjectSettings } from './settings.js';
import { type StaticConf, PROJECT_KEYS, readStaticConf } from './static-conf.js';
import type { UserConfig } from './user-config.js';

/** The settings and services that all projects of one load share. */
export interface ProjectContext {
  readonly userConfig: UserConfig;
  /** The options from the command line. Like `defaultMirror`, they apply only to the top project. */
  readonly options: Readonly<Record<string, string>>;
  readonly defaultMirror?: string;
  readonly warn: Warn;
  findSubproject(from: Project, junctionPath: string, reference: Scalar): Promise<Project>;
}

/** The junction through which a subproject was opened. */
export interface ParentJunction {
  readonly parent: Project;
  /** The junction's full name. */
  readonly name: string;
  readonly settings: JunctionSettings;
}

/**
 * project.conf is read in two passes. The `early` pass skips includes from junctions, and is enough to load junctions,
 * links and plugins. The `full` pass runs when the first element of another kind is loaded.
 */
export type ConfPass = 'early' | 'full';

export class Project implements IncludeProject, ProjectFacts {
  readonly staticConf: StaticConf;
  /** Set if the project is in the format from before `min-version`. */
  readonly olderFormat: OlderFormat | undefined;
  readonly elementNames = once(() => {
    const { elementFolder } = this.staticConf;
    return listElementFiles(elementFolder).filter((name) => this.folder.isVisible(`${elementFolder}/${name}`));
  });
  /** Resolves the includes in this project's element files. Needs the full pass. */
  readonly includes = once(
    () => new Includes(this, { conditions: this.settings('full').conditions, warn: this.warnOfMistake }),
  );
  private origins?: PluginOrigins;
  private readonly settingsByPass: Partial<Record<ConfPass, ProjectSettings>> = {};
  private fullPass?: Promise<ProjectSettings>;
  private isInFullPass = false;

  private constructor(
    private readonly conf: Mapping,
    readonly folder: ProjectFolder,
    private readonly projectContext: ProjectContext,
    readonly junction: ParentJunction | undefined,
  ) {
    this.olderFormat = conf.get('min-version') ? undefined : new OlderFormat(conf);
    this.staticConf = readStaticConf(this.olderFormat?.conf(conf) ?? conf, folder);
  }

  static async open(
    conf: Mapping,
    folder: ProjectFolder,
    projectContext: ProjectContext,
    junction?: ParentJunction,
  ): Promise<Project> {
    const project = new Project(conf, folder, projectContext, junction);
    const early = await project.composedConf({ skipJunctions: true });
    project.origins = readPluginOrigins(early, folder);
    project.runPass('early', early);
    return project;
  }

  get isInOlderFormat(): boolean {
    return this.olderFormat !== undefined;
  }

  get isFullyLoaded(): boolean {
    return this.settingsByPass.full !== undefined;
  }

  get name(): string {
    return this.staticConf.name;
  }

  get top(): Project {
    return this.junction?.parent.top ?? this;
  }

  /** The prefix of the full names of this project's elements, such as `sdk.bst:`. Empty for the top project. */
  get prefix(): string {
    return this.junction ? `${this.junction.name}:` : '';
  }

  get plugins(): PluginOrigins {
    return present(this.origins);
  }

  get fatalWarnings(): string[] {
    const written = this.staticConf.fatalWarnings;
    const implied = [
      this.junction?.parent.forbidsSubprojectUris && 'unaliased-url',
      this.settingsByPass.full?.conf.boolean('fail-on-overlap') && 'overlaps',
    ];
    return [...written, ...implied.filter((code): code is string => !!code && !written.includes(code))];
  }

  settings(pass: ConfPass): ProjectSettings {
    return present(this.settingsByPass[pass]);
  }

  aliasScope(pass: ConfPass): AliasScope {
    const { junction } = this;
    const { aliases, mirrors } = this.settings(pass);
    const parent = junction && {
      scope: junction.parent.aliasScope(pass),
      aliasFor: (alias: string) => junction.settings.parentAlias(alias),
      requiresMapping: junction.parent.forbidsSubprojectUris,
    };
    return { aliases, mirrors, parent };
  }

  /** The view of this project that Python plugins get. */
  readonly forPlugins = once((): PluginProject => ({
    folder: this.folder.root,
    pathOf: (node, expected) => this.folder.pathOf(node, expected),
    warn: this.projectContext.warn,
    warnOrFail: (diagnostic) => {
      warnOrFail(diagnostic, this.fatalWarnings, this.projectContext.warn);
    },
  }));

  /** Runs the full pass once, for the parent projects first. */
  async loadFully(reference?: Scalar): Promise<ProjectSettings> {
    const parent = this.junction?.parent;
    // If the parent is in the middle of its full pass, it is the caller: its project.conf includes a file of this
    // project.
    if (parent && !parent.isInFullPass) await parent.loadFully(reference);
    if (this.isInFullPass) {
      const message = `the configuration of project ${quoted(this.name)} needs itself, through includes from junctions`;
      throw failure('circular-reference', message, reference?.place);
    }
    return (this.fullPass ??= this.runFullPass());
  }

  readInclude(name: string, reference: Scalar): Mapping {
    return this.folder.include(name, reference);
  }

  subprojectAt(junction: string, reference: Scalar): Promise<Project> {
    return this.projectContext.findSubproject(this, junction, reference);
  }

  /**
   * Receives warnings about YAML that loads but looks like a mistake. Undefined for a subproject, whose files the user
   * cannot change.
   */
  private get warnOfMistake(): Warn | undefined {
    return this.junction ? undefined : this.projectContext.warn;
  }

  private get forbidsSubprojectUris(): boolean {
    return this.staticConf.forbidsSubprojectUris || (this.junction?.parent.forbidsSubprojectUris ?? false);
  }

  private async runFullPass(): Promise<ProjectSettings> {
    this.isInFullPass = true;
    try {
      const settings = this.runPass('full', await this.composedConf({ skipJunctions: false }));
      this.checkFullConf(settings.conf);
      return settings;
    } finally {
      this.isInFullPass = false;
    }
  }

  private async composedConf(mode: { skipJunctions: boolean }): Promise<Mapping> {
    const withIncludes = await new Includes(this, { ...mode, warn: this.warnOfMistake }).resolve(this.conf);
    return compose(PROJECT_DEFAULTS, this.olderFormat?.conf(withIncludes) ?? withIncludes);
  }

  private runPass(pass: ConfPass, conf: Mapping): ProjectSettings {
    const { userConfig, options, defaultMirror } = this.projectContext;
    const user = userConfig.forProject(this.name);
    const choices = {
      files: [this.junction?.settings.options ?? Mapping.EMPTY, user.mapping('options')],
      commandLine: this.junction ? {} : options,
      allowsUnknown: pass === 'early',
    };
    const refsFile = pass === 'early' ? 'junction.refs' : 'project.refs';
    return (this.settingsByPass[pass] = makeSettings({
      conf,
      options: resolveOptions(conf.mapping('options'), choices, this.elementNames),
      warnOfMistake: this.warnOfMistake,
      name: this.name,
      maxJobs: userConfig.maxJobs,
      root: this.folder.root,
      topRoot: this.top.folder.root,
      user,
      defaultMirror: this.junction ? undefined : defaultMirror,
      refs: this.staticConf.refsInFiles
        ? this.folder.document(path.join(this.folder.root, refsFile), refsFile)
        : undefined,
    }));
  }

  private checkFullConf(conf: Mapping): void {
    conf.allowOnly(PROJECT_KEYS);
    for (const key of ['name', 'min-version', 'element-path', 'plugins']) {
      const node = conf.get(key);
      if (node && node.span?.file !== this.conf.span?.file) {
        throw node.error(
          'misplaced-key',
          `${quoted(key)} must be in project.conf itself, not in a file that it includes`,
        );
      }
    }
    // These keys are used only when a cache is needed. Check their type now, because `bst` does so while loading.
    for (const key of ['artifacts', 'source-caches']) conf.mappings(key);
    if (conf.get('fail-on-overlap')) {
      const hint = 'list `overlaps` under `fatal-warnings`';
      this.projectContext.warn(
        warning('deprecated-key', '`fail-on-overlap` is deprecated', { ...conf.placeOfKey('fail-on-overlap'), hint }),
      );
    }
  }
}
