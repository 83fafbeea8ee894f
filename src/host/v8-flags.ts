import { setFlagsFromString } from 'node:v8';

/**
 * Makes V8 in Node 20 optimise later and inline less. A project load calls many functions a few thousand times and ends
 * within a second, so on a two-core runner the optimiser's thread costs more than it saves. Later Node releases have a
 * cheaper compiler, and are left alone.
 */
export function optimiseOnlyHotCode(): void {
  if (process.versions.node.startsWith('20.')) setFlagsFromString('--interrupt-budget=200000 --no-turbo-inlining');
}
