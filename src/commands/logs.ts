import fs from 'node:fs';
import path from 'node:path';
import { readStoredLog, type StoredLog } from '../build/stored-log.js';
import { failure } from '../diagnostics/diagnostic.js';
import type { Element } from '../elements/element.js';
import { identityOf } from '../elements/scope.js';
import { appendFile } from '../host/files.js';
import type { Findings } from '../report/findings.js';
import { inSession } from '../session/in-session.js';
import type { InspectOptions } from '../session/options.js';
import type { LoadedProject } from '../session/session.js';
import { Artifact } from '../store/artifact.js';

export interface LogsResult extends Findings {
  readonly logs: readonly (StoredLog & { readonly name: string; readonly succeeded: boolean })[];
}

/** Reads the log of each target's build, whether it succeeded or failed. */
export function readLogs(options: InspectOptions = {}): Promise<LogsResult> {
  return inSession<Pick<LogsResult, 'logs'>>(options, { logs: [] }, async (session) => {
    const loaded = await session.loadReadOnly(options);
    return { logs: loaded.graph.targets.map((element) => logOf(element, loaded)) };
  });
}

export function writeLogs({ logs }: LogsResult, folder: string): void {
  if (fs.existsSync(folder))
    throw failure('destination-not-empty', `${folder} exists already`, { hint: 'name a new folder' });
  for (const { name, text, files } of logs) {
    const file = path.join(folder, name.replace(/\.bst$/, '.log'));
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, files ? '' : text);
    for (const part of files ?? []) appendFile(part, file);
  }
}

function logOf(element: Element, loaded: LoadedProject): LogsResult['logs'][number] {
  const { name } = element;
  const artifact = loaded.artifacts.findAttempt(element) ?? lastRemoteBuild(element, loaded);
  if (!artifact)
    throw failure('missing-log', `${name} has no log, as it was not built in its present form`, {
      hint: `run \`compositor build ${name}\``,
    });
  return {
    name,
    succeeded: artifact.succeeded,
    ...readStoredLog(artifact, loaded.store.blobs),
  };
}

/**
 * Finds the artifact of a remote build whose files stayed on the server. No key leads to it, but its log stays until
 * the next eviction.
 */
function lastRemoteBuild(element: Element, { artifacts, store }: LoadedProject): Artifact | undefined {
  const latest = Artifact.latest(store, identityOf(element));
  const isCurrent = latest !== undefined && latest.keys.strong === artifacts.keyOf(element);
  return isCurrent && latest.metadata().every((blob) => store.blobs.has(blob)) ? latest : undefined;
}
