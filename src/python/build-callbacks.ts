import { failure } from '../diagnostics/diagnostic.js';
import { counted } from '../diagnostics/wording.js';
import { childrenOf, type Node, Scalar } from '../document/nodes.js';
import type { Definition, Element } from '../elements/element.js';
import type { Workshop } from '../elements/kind.js';
import { chosenFiles, type DomainChoice, isChosen, SplitRules } from '../elements/split-rules.js';
import { truncateFileList, stage } from '../elements/staging.js';
import { MOUNT_POINTS } from '../sandbox/layout.js';
import { absolute, folderAt } from '../store/tree-paths.js';
import type { Tree } from '../store/tree.js';
import { sentDomain } from './graph-callbacks.js';
import type { PythonHost } from './host.js';
import { diagnosticOf, type PluginWarning } from './plugin-callbacks.js';
import type { Callbacks, Handle, SandboxCommand, SandboxState } from './protocol.js';
import { type JobTrees, pathsOf, type TreePath } from './trees.js';

/** One build of an element by its Python plugin. */
interface PluginBuild {
  readonly host: PythonHost;
  readonly trees: JobTrees;
  readonly workshop: Workshop;
  readonly definition: Definition;
}

interface StagingRequest extends TreePath {
  readonly elements: readonly Handle[];
  readonly choice: DomainChoice;
  /** Applies to files that were staged before this call. Overlaps among `elements` always warn, unless whitelisted. */
  readonly onOverlap: 'error' | 'warning' | 'ignore';
}

interface CommandBatch {
  readonly sandbox: SandboxState;
  readonly commands: readonly SandboxCommand[];
  readonly isReadOnly: boolean;
  /** The arguments of a single command outside of a batch. If it fails, the plugin gets the exit code and no error. */
  readonly program: readonly string[] | null;
}

/** The callbacks that an element plugin has while it builds: read artifacts, stage them, and run commands. */
export function buildCallbacks(build: PluginBuild): Callbacks {
  const { host, trees, workshop, definition } = build;
  return {
    publicData({ element, domain }: { element: Handle; domain: string }) {
      const isOwn = host.elements.get(element) === definition;
      const data = isOwn ? definition.publicData : workshop.artifactOf(dependencyAt(element, build)).publicData();
      return sentDomain(host, data, domain);
    },
    cacheKey: ({ element }: { element: Handle }) =>
      workshop.keyOf(host.elements.get(element) === definition ? undefined : dependencyAt(element, build)),
    artifactPaths({ element, choice }: { element: Handle; choice: DomainChoice }) {
      const artifact = workshop.artifactOf(dependencyAt(element, build));
      const rules = new SplitRules(artifact.publicData());
      return [...pathsOf(artifact.files)]
        .map(([path]) => path)
        .filter((path) => isChosen(rules.domainsOf(`/${path}`), choice));
    },
    async stageSources(treePath: TreePath) {
      if (folderAt(trees.root(treePath.tree), treePath.location)?.isEmpty === false)
        throw failure(
          'build-root-not-empty',
          `there are files in ${absolute(treePath.location)}, where the sources go`,
        );
      trees.merge(treePath, await workshop.sources());
    },
    stageArtifacts: (staging: StagingRequest) => stageArtifacts(staging, build),
    runCommands: (batch: CommandBatch) => runCommands(batch, build),
    warn(pluginWarning: PluginWarning) {
      workshop.warn(diagnosticOf(pluginWarning));
    },
  };
}

function dependencyAt(handle: Handle, { host, definition }: PluginBuild): Element {
  const element = host.elements.get(handle);
  // Every other handle came from a list of dependencies, so it names a complete `Element`.
  if (element !== definition) return element as Element;
  throw failure('plugin-failed', 'the plugin asks for the artifact of its own element, which is not built yet');
}

function stageArtifacts({ elements, choice, onOverlap, ...treePath }: StagingRequest, build: PluginBuild) {
  const { workshop, trees } = build;
  const arrangement = new Map([[treePath.location, elements.map((handle) => dependencyAt(handle, build))]]);
  const layers: Tree[] = [];
  const staged = stage(workshop, arrangement, {
    filesOf(artifact) {
      const files = chosenFiles(artifact, choice);
      layers.push(files);
      return files;
    },
  });
  const merged = trees.merge(treePath, folderAt(staged, treePath.location) ?? staged, layers);
  const describePaths = (paths: readonly string[]) => ({
    files: counted(paths.length, 'file'),
    details: truncateFileList(paths.map((path) => absolute(`${treePath.location}/${path}`))),
  });
  if (merged.ignored.length > 0) {
    const { files, details } = describePaths(merged.ignored);
    workshop.warn({ code: 'unstaged-files', message: `folders with content are in the way of ${files}`, details });
  }
  if (merged.overwritten.length > 0 && onOverlap !== 'ignore') {
    const { files, details } = describePaths(merged.overwritten);
    const message = `staged dependencies replace ${files} that the plugin has staged before`;
    if (onOverlap === 'error') throw failure('overlaps', message, { details });
    workshop.warn({ code: 'overlaps', message, details });
  }
  return merged;
}

async function runCommands({ sandbox, commands, isReadOnly, program }: CommandBatch, build: PluginBuild) {
  const { trees, workshop, definition } = build;
  const { tree, marked } = sandbox;
  const [first] = commands;
  const workingDirectory = first?.cwd ?? sandbox.cwd;
  const writable = isReadOnly ? marked : ['/'];
  trees.addFolders(tree, [workingDirectory, ...MOUNT_POINTS, '/tmp', ...marked]);
  const written = new Map(scalarsIn(definition.config).map((scalar) => [scalar.text, scalar]));
  if (program && first) workshop.log(`+ ${first.text}\n`);
  const { root, failed } = await workshop.change({
    root: trees.root(tree),
    writable,
    workingDirectory,
    program: program ?? undefined,
    companions: sandbox.companions.map((handle) => trees.root(handle)),
    commands: commands.map(({ text, cwd, environment, integrates, isSilent }) => ({
      text,
      environment,
      workingDirectory: cwd,
      isSilent,
      origin: written.get(text.trim()),
      integrator: integrates === undefined ? undefined : dependencyAt(integrates, build),
    })),
  });
  // A plugin may catch the failure of a batch, and read what the commands have written.
  trees.replace(tree, root, writable);
  if (failed && !program) throw failed.error;
  return failed?.exitCode ?? 0;
}

function scalarsIn(node: Node): Scalar[] {
  return node instanceof Scalar ? [node] : childrenOf(node).flatMap(scalarsIn);
}
