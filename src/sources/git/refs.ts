import { quoted } from '../../diagnostics/wording.js';
import type { Mapping } from '../../document/nodes.js';
import { commitInfo } from '../info.js';
import type { SourceInfo } from '../source.js';
import type { Upstream } from '../upstream.js';
import { guessVersion } from '../versions.js';

/** Matches a commit hash, alone or in the form of `git describe --long`. */
const COMMIT_REF = /^(?:(.*)-(\d+)-g)?([0-9a-f]{64}|[0-9a-f]{40})/;

export function parseRef(ref: string): { tag?: string; distance?: string; commit?: string } {
  const [, tag, distance, commit] = COMMIT_REF.exec(ref) ?? [];
  return { tag, distance, commit };
}

/** Reads `ref` for a kind that accepts any name of a commit. Throws if the source has neither `ref` nor `track`. */
export function readAnyRef(config: Mapping): string | undefined {
  const ref = config.optionalScalar('ref');
  if (ref?.text === '') throw ref.error('invalid-ref', 'this ref is empty', 'give a commit, or remove the line');
  if (!ref && !config.get('track')) throw config.error('missing-track-and-ref', 'this source needs `ref` or `track`');
  return ref?.text;
}

/** Reads `ref` for a kind that accepts only a full commit hash, alone or as in `v1.0-0-gHASH`. */
export function readCommitRef(config: Mapping, key = 'ref'): string | undefined {
  const ref = config.optionalScalar(key);
  if (!ref || COMMIT_REF.test(ref.text)) return ref?.text;
  const problem = ref.text === '' ? 'this ref is empty' : `${quoted(ref.text)} is not a whole commit hash`;
  throw ref.error('invalid-ref', problem, 'give 40 hex digits, alone or as in v1.0-0-gHASH');
}

/** git_tag and git_module make a shallow clone only if the ref is exactly a tag, and `full-clone` is not set. */
export function needsWholeHistory(ref: string, config: Mapping): boolean {
  return config.boolean('full-clone') === true || parseRef(ref).distance !== '0';
}

/** Describes a commit in the form that git_repo and go_module use. */
export function gitRepoInfo({ address }: Upstream, ref: string, config: Mapping): SourceInfo {
  const { tag, distance, commit = ref } = parseRef(ref);
  const extra = { 'tag-name': tag, 'commit-offset': distance, ecosystem: 'GIT' };
  return commitInfo(address, commit, { versionGuess: guessVersion(config, tag), extra });
}

/** Describes a commit in the form that git_tag and git_module use. */
export function gitTagInfo(upstream: Upstream, ref: string, config: Mapping): SourceInfo {
  const { distance } = parseRef(ref);
  return { ...gitRepoInfo(upstream, ref, config), extra: distance ? { 'commit-offset': distance } : undefined };
}
