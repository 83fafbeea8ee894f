import { restore } from '../../../build/availability.js';
import type { Span, Status } from '../../../build/events.js';
import { readStoredLog } from '../../../build/stored-log.js';
import type { Element } from '../../../elements/element.js';
import { formatDigest } from '../../../store/digest.js';
import type { Compositor } from '../../compositor.js';
import { runOf, RunTrait } from '../run-trait.js';
import type { Run } from '../run.js';

export interface ArtifactData {
  readonly status: Status;
  /** The time that this run spent on the element. */
  readonly seconds: number;
  readonly spans: readonly Span[];
  /** The total size of the artifact's files. */
  readonly bytes?: number;
  readonly artifactDigest?: string;
  /** The sandbox that built the artifact. Absent if no command ran, or if the artifact came from a `bst` remote. */
  readonly sandbox?: 'native' | 'buildbox' | 'remote';
  /** Set if the status is `reused`: the key of the earlier build, and the time that its commands took. */
  readonly reusedFrom?: string;
  readonly savedSeconds?: number;
}

const STATUS_ICONS: Readonly<Record<Status, string>> = {
  built: '✅',
  reused: '♻️',
  cached: '💾',
  restored: '📥',
  failed: '❌',
  skipped: '⏭️',
  unneeded: '➖',
};

export function artifactData(element: Element, { state }: Run): ArtifactData {
  const { status = 'unneeded', seconds = 0, spans = [], artifact } = state.outcomes?.get(element) ?? {};
  const reused = status === 'reused' ? artifact?.facts.reused : undefined;
  return {
    status,
    seconds,
    spans,
    bytes: artifact?.facts.bytes,
    artifactDigest: artifact && formatDigest(artifact.files.digest),
    sandbox: artifact?.facts.sandbox,
    reusedFrom: reused?.key,
    savedSeconds: reused?.seconds,
  };
}

/** Reports what the build did with an element. Outside a build, it reports what the store has for the element. */
export class ArtifactTrait extends RunTrait {
  static override readonly traitName = 'artifact';
  static override readonly importance = 1;

  static canBind(identifier: string, compositor: Compositor): boolean {
    const { state, elements } = runOf(compositor);
    return state.outcomes !== undefined && (elements.get(identifier)?.kind ?? 'junction') !== 'junction';
  }

  override statusIcons() {
    return [STATUS_ICONS[artifactData(this.element, this.run).status]];
  }

  override children() {
    return this.run
      .artifactOf(this.element)
      ?.files.sortedEntries()
      .map(([name]) => `${this.identifier}!/${name}`);
  }

  override actions() {
    const attempt = this.run.state.loaded?.artifacts.findAttempt(this.element);
    return (
      attempt && [{ name: 'log', category: 'artifact', run: () => readStoredLog(attempt, this.run.store.blobs).text }]
    );
  }

  override async pull() {
    const { element, run } = this;
    const { loaded } = run.state;
    return loaded !== undefined && !run.artifactOf(element) && (await restore(element, loaded)) !== undefined;
  }

  override customData() {
    const { status, seconds, bytes, artifactDigest } = artifactData(this.element, this.run);
    return { status, seconds, bytes, artifactDigest };
  }
}
