import fs from 'node:fs';
import { buildNeedsOf, runNeedsOf } from '../build/sandbox-needs.js';
import { failure, warning } from '../diagnostics/diagnostic.js';
import { quoted } from '../diagnostics/wording.js';
import type { Element } from '../elements/element.js';
import { inScope } from '../elements/scope.js';
import { readShellSettings } from '../project/shell-settings.js';
import type { Findings } from '../report/findings.js';
import { whyCannotRunPlatform } from '../sandbox/architecture.js';
import type { HostMount } from '../sandbox/invocation.js';
import type { SandboxNeeds } from '../sandbox/sandbox.js';
import { requireFailedTree } from '../session/failed-tree.js';
import { inSession } from '../session/in-session.js';
import type { ProjectOptions } from '../session/options.js';
import type { LoadedProject } from '../session/session.js';
import { restoreMissing, stagedRoot, workshopFor } from '../session/staging.js';
import { onlyTarget } from '../session/targets.js';

export interface ShellOptions extends ProjectOptions {
  readonly target: string;
  /** The command to run. If it is empty, the project's shell runs. */
  readonly command: readonly string[];
  /** Stage what the element is built with, and its sources, in place of what it runs with. */
  readonly build: boolean;
  /** Open the tree of the element's last failed build. */
  readonly useBuildtree: boolean;
  /** No network and no file of the host, as in a build. */
  readonly isolate: boolean;
  readonly mounts: readonly HostMount[];
}

/** Runs a command in an element's sandbox, on this process's terminal. */
export function shell(options: ShellOptions): Promise<Findings & { exitCode?: number }> {
  return inSession<{ exitCode?: number }>(options, {}, async (session) => {
    const loaded = await session.load({ targets: [options.target] });
    const element = onlyTarget(loaded);
    const unavailable = whyCannotRunPlatform(element.platform);
    if (unavailable !== undefined)
      throw failure('unsupported-platform', `${element.name} cannot run here: ${unavailable}`);
    const settings = readShellSettings(loaded.graph.project.settings('full').conf);
    const missing = options.mounts.find(({ hostPath }) => !fs.existsSync(hostPath));
    if (missing)
      throw failure('missing-host-file', `${quoted(missing.hostPath)} does not exist, and cannot be mounted`);
    const hostFiles = settings.hostFiles.filter(({ hostPath, optional }) => {
      const exists = fs.existsSync(hostPath);
      if (!exists && !optional)
        session.warn(warning('missing-host-file', `${hostPath} does not exist, and is not mounted`));
      return exists;
    });
    if (options.isolate && options.mounts.length > 0)
      session.warn(warning('ignored-flag', 'an isolated shell mounts nothing'));
    const needs = options.build || options.useBuildtree ? buildNeedsOf(element) : runNeedsOf(element);
    const layout = options.useBuildtree
      ? requireFailedTree(element, loaded)
      : await layoutOf(element, loaded, needs, options.build);
    const exitCode = await loaded.sandbox.shell(
      {
        ...layout,
        environment: {
          ...layout.environment,
          PS1: `[${element.name}:$PWD]$ `,
          ...(!options.isolate && settings.environment),
        },
        command: options.command.length > 0 ? options.command : settings.command,
        ...needs,
        host: options.isolate ? undefined : { mounts: [...hostFiles, ...options.mounts] },
      },
      options.signal,
    );
    return { exitCode };
  });
}

async function layoutOf(element: Element, loaded: LoadedProject, needs: SandboxNeeds, forBuild: boolean) {
  const workshop = workshopFor(element, loaded, { needs, toleratesFailedIntegration: true });
  const elements = inScope([element], forBuild ? 'build' : 'run');
  await restoreMissing(elements, loaded);
  const prepared = forBuild ? await element.recipe?.prepare?.(workshop) : undefined;
  if (prepared) return prepared;
  const root = await stagedRoot(workshop, elements, true);
  return { root, writable: [], workingDirectory: '/', environment: element.environment };
}
