import fs from 'node:fs';
import path from 'node:path';
import { dump } from 'js-yaml';
import { diagnosticsOf } from '../diagnostics/caught.js';
import { failure } from '../diagnostics/diagnostic.js';
import { choiceHint, quoted } from '../diagnostics/wording.js';
import { mappingOf } from '../document/nodes.js';
import { findUpwards, isInside } from '../host/files.js';
import { requireSymbol } from '../project/names.js';
import { checkVersion, NEWEST_FORMAT } from '../project/static-conf.js';
import type { Findings } from '../report/findings.js';
import { TEMPLATE_NAMES, type TemplateName } from '../templates/names.js';
import { PROJECT_TEMPLATES, type ProjectTemplate, type TemplateFile, workflowFor } from '../templates/templates.js';

const DEFAULT_ELEMENT_PATH = 'elements';

export interface InitOptions {
  /** The project's folder. By default the current one. */
  readonly directory?: string;
  /** By default the folder's name. */
  readonly projectName?: string;
  readonly minVersion?: string;
  readonly elementPath?: string;
  /** Whether to write over files. With `template`, an existing project stays as it is all the same. */
  readonly force?: boolean;
  /** A project that builds at once, with a workflow. Where there is a project already, only the workflow is written. */
  readonly template?: TemplateName;
}

export interface InitResult extends Findings {
  /** The project.conf that was written. */
  readonly path?: string;
  /** With `template`, the workflow that was written. */
  readonly workflow?: string;
}

export function init(options: InitOptions = {}): InitResult {
  try {
    const root = path.resolve(options.directory ?? '.');
    const written =
      options.template === undefined ? writePlain(root, options) : writeTemplate(root, options.template, options);
    return { ...written, errors: [], warnings: [] };
  } catch (error) {
    return { errors: diagnosticsOf(error), warnings: [] };
  }
}

function writePlain(root: string, options: InitOptions): Pick<InitResult, 'path'> {
  const [file, conf] = [path.join(root, 'project.conf'), confOf(root, options)];
  if (!options.force && fs.existsSync(file))
    throw failure('project-exists', `${file} exists already`, { hint: 'write over it with --force' });
  fs.mkdirSync(path.resolve(root, options.elementPath ?? DEFAULT_ELEMENT_PATH), { recursive: true });
  fs.writeFileSync(file, conf);
  return { path: file };
}

function writeTemplate(
  folder: string,
  name: TemplateName,
  options: InitOptions,
): Pick<InitResult, 'path' | 'workflow'> {
  if (!TEMPLATE_NAMES.includes(name))
    throw failure('usage', `there is no template ${quoted(name)}`, { hint: choiceHint(name, TEMPLATE_NAMES) });
  const root = name === 'workflow' ? (findUpwards(folder, 'project.conf') ?? folder) : folder;
  const conf = path.join(root, 'project.conf');
  const exists = fs.existsSync(conf);
  if (!exists && name === 'workflow')
    throw failure('project-not-loaded', `there is no project.conf in ${root}`, {
      hint: 'start a project with --template minimal',
    });
  const repository = findUpwards(root, '.git') ?? root;
  const directory = path.relative(repository, root).replaceAll(path.sep, '/');
  // A repository may hold several projects.
  const workflow = path.join(
    repository,
    '.github',
    'workflows',
    `${['compositor', ...(directory.match(/[\p{L}\d_]+/gu) ?? [])].join('-')}.yml`,
  );
  const files =
    exists || name === 'workflow'
      ? new Map<string, TemplateFile>()
      : projectFiles(root, PROJECT_TEMPLATES[name], options);
  files.set(workflow, workflowFor(directory));
  const taken = [...files.keys()].find((file) => fs.lstatSync(file, { throwIfNoEntry: false }));
  if (taken !== undefined && !options.force)
    throw failure('file-exists', `${taken} exists already, so nothing is written`, {
      hint: 'write over it with --force',
    });
  for (const [file, content] of files) writeFile(file, content);
  return { path: exists ? undefined : conf, workflow };
}

/** Returns a template's files by their absolute paths. */
function projectFiles(root: string, template: ProjectTemplate, options: InitOptions): Map<string, TemplateFile> {
  const below = (folder: string, files: Readonly<Record<string, TemplateFile>>) =>
    Object.entries(files).map(([name, content]) => [path.join(root, folder, name), content] as const);
  return new Map([
    ...below('', { 'project.conf': `${confOf(root, options)}\n${template.conf}`, ...template.files() }),
    ...below(options.elementPath ?? DEFAULT_ELEMENT_PATH, template.elements),
  ]);
}

function writeFile(file: string, content: TemplateFile): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.rmSync(file, { force: true });
  if (typeof content === 'string') fs.writeFileSync(file, content);
  else if ('linkTo' in content) fs.symlinkSync(content.linkTo, file);
  else fs.writeFileSync(file, fs.readFileSync(content.copyOf), { mode: 0o755 });
}

/** Checks the options, and returns the first lines of project.conf. */
function confOf(
  root: string,
  { projectName, minVersion = NEWEST_FORMAT, elementPath = DEFAULT_ELEMENT_PATH }: InitOptions,
): string {
  const name =
    projectName ??
    path
      .basename(root)
      .replace(/[^\w-]+/g, '-')
      .replace(/^(?=\d|$)/, '_');
  const conf = mappingOf({ name, 'min-version': minVersion, 'element-path': elementPath });
  requireSymbol(name, 'a project', conf);
  checkVersion(conf);
  if (path.isAbsolute(elementPath) || !isInside(root, path.resolve(root, elementPath)))
    throw failure(
      'invalid-element-path',
      `${quoted(elementPath)} must be a relative path that stays inside the project`,
    );
  return dump(conf.plain());
}
