import type { Place } from '../diagnostics/diagnostic.js';

/** One difference in the inputs of a cache key. */
export interface Reason extends Partial<Pick<Place, 'file' | 'path' | 'line'>> {
  /** `dependency` means that only the key of a staged dependency changed. Every other type is a root cause. */
  readonly type: 'new' | 'variable' | 'setting' | 'source' | 'ref' | 'file' | 'staging' | 'dependency';
  /** The name of the variable, setting, source, file or element that changed. */
  readonly name: string;
  readonly message: string;
  readonly before?: string;
  readonly after?: string;
}

export function placeFields(place: Partial<Place> | undefined): Pick<Reason, 'file' | 'path' | 'line'> {
  return { file: place?.file, path: place?.path, line: place?.line };
}

export function isRootCause({ type }: Reason): boolean {
  return type !== 'dependency';
}
