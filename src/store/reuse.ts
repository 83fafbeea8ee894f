// What an artifact's record holds for early cutoff. build/cutoff/ makes the names, and looks them up.
import { type Digest, digestOf, SHA256 } from './digest.js';

/** A sandbox job that succeeded in an artifact's build. */
export interface StoredJob {
  readonly name: string;
  /** The digest of the folder that the job collected. */
  readonly output: Digest;
  /** Where the job's part of the artifact's log starts and ends, in bytes. */
  readonly log: readonly [number, number];
  readonly seconds: number;
}

/** The names under which a later build can find an artifact, whatever its own key is. */
export interface ReuseRecord {
  /** The name of the whole build. It is set only for kinds that are known to read nothing but their inputs. */
  readonly build?: string;
  readonly jobs: readonly StoredJob[];
  /** The blobs of the jobs' outputs that are neither in their roots nor among the artifact's files. */
  readonly blobs: readonly Digest[];
}

/** Identifies all that a build can see of a staged artifact, in a few bytes. Caches can return it without the files. */
export interface ContentSummary {
  /** A hash of the artifact's files and public data. */
  readonly hash: string;
  /** False if the artifact certainly has no integration commands. */
  readonly mayIntegrate: boolean;
}

/** `publicData` is the YAML that the artifact holds. */
export function summaryOf(files: Digest, publicData: Buffer): ContentSummary {
  const { hash } = digestOf(Buffer.concat([Buffer.from(files.hash), publicData]));
  return { hash, mayIntegrate: publicData.includes('integration-commands') };
}

/** Validates a value from a cache. Returns undefined if it is not a summary. */
export function asSummary(value: unknown): ContentSummary | undefined {
  const { hash, mayIntegrate } = (value ?? {}) as Partial<ContentSummary>;
  return SHA256.test(hash ?? '') && typeof mayIntegrate === 'boolean' ? (value as ContentSummary) : undefined;
}
