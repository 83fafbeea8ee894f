import { quoted } from '../../diagnostics/wording.js';
import type { Mapping } from '../../document/nodes.js';
import { commitInfo, type SourceInfo } from '../info.js';
import type { Upstream } from '../upstream.js';
import { guessVersion } from '../versions.js';

/** A commit, alone or as `git describe --long` names it. */
const COMMIT_REF = /^(?:(.*)-(\d+)-g)?([0-9a-f]{64}|[0-9a-f]{40})/;

export function partsOfRef(ref: string): { tag?: string; distance?: string; commit?: string } {
  const [, tag, distance, commit] = COMMIT_REF.exec(ref) ?? [];
  return { tag, distance, commit };
}

/** The ref of a kind that takes any name of a commit, and needs that or something to track. */
export function looseRef(config: Mapping): string | undefined {
  const ref = config.optionalScalar('ref');
  if (ref?.text === '') throw ref.error('invalid-ref', 'this ref is empty', 'give a commit, or remove the line');
  if (!ref && !config.get('track')) throw config.error('missing-track-and-ref', 'this source needs `ref` or `track`');
  return ref?.text;
}

/** The ref of a kind that takes only a whole commit hash. */
export function commitRef(config: Mapping, key = 'ref'): string | undefined {
  const ref = config.optionalScalar(key);
  if (!ref || COMMIT_REF.test(ref.text)) return ref?.text;
  const problem = ref.text === '' ? 'this ref is empty' : `${quoted(ref.text)} is not a whole commit hash`;
  throw ref.error('invalid-ref', problem, 'give 40 hex digits, alone or as in v1.0-0-gHASH');
}

/** git_tag and git_module leave the history out only for a commit that is a tag. */
export function needsWholeHistory(ref: string, config: Mapping): boolean {
  return config.boolean('full-clone') === true || partsOfRef(ref).distance !== '0';
}

/** As git_repo and go_module describe their commit. */
export function describedCommit({ address }: Upstream, ref: string, config: Mapping): SourceInfo {
  const { tag, distance, commit = ref } = partsOfRef(ref);
  const extra = { 'tag-name': tag, 'commit-offset': distance, ecosystem: 'GIT' };
  return commitInfo(address, commit, { versionGuess: guessVersion(config, tag), extra });
}

/** As git_tag and git_module do. */
export function taggedCommit(upstream: Upstream, ref: string, config: Mapping): SourceInfo {
  const { distance } = partsOfRef(ref);
  return { ...describedCommit(upstream, ref, config), extra: distance ? { 'commit-offset': distance } : undefined };
}
