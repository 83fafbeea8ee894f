import fs from 'node:fs';
import { unlessMissing } from '../../host/files.js';
import { Artifact } from '../../store/artifact.js';
import type { Digest } from '../../store/digest.js';
import type { ContentSummary } from '../../store/reuse.js';
import type { Store } from '../../store/store.js';
import { blobsOfTree } from '../../store/tree-paths.js';
import type { Timing } from './cache-index.js';

/** An artifact or a junction's sources, in the store and waiting to be saved. The journal stores these fields. */
export interface PendingSave {
  readonly content: 'artifacts' | 'sources';
  /**
   * The keys to list the content under. The first identifies this content. The others, the weak key and the
   * early-cutoff names, may later point to another artifact.
   */
  readonly keys: readonly [string, ...string[]];
  readonly root: Digest;
  /** True for targets and junctions, which later runs need even if nothing has changed. */
  readonly isEssential: boolean;
  /** The element's name, for the summary. */
  readonly name?: string;
  readonly timing?: Timing;
  readonly summary?: ContentSummary;
}

export function blobsOf({ content, root }: Pick<PendingSave, 'content' | 'root'>, store: Store): Digest[] {
  return content === 'artifacts' ? new Artifact(store, root).blobs() : blobsOfTree(store.tree(root));
}

/**
 * A file with one line of JSON for each pending save. If the main step is killed, the post step saves from this file.
 */
export class Journal {
  constructor(private readonly file: string) {}

  add(pending: PendingSave): void {
    fs.appendFileSync(this.file, `${JSON.stringify(pending)}\n`);
  }

  /** Ignores an incomplete last line, which a killed step may leave. */
  read(): PendingSave[] {
    const lines =
      unlessMissing(() => fs.readFileSync(this.file, 'utf8'))
        ?.split('\n')
        .slice(0, -1) ?? [];
    return lines.map((line) => JSON.parse(line) as PendingSave);
  }

  remove(): void {
    fs.rmSync(this.file, { force: true });
  }
}
