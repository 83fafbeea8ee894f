/**
 * The parts that are mutated. `sources` are under src/ and `tests` are under __tests__/, and each is a file or a folder.
 * A part's mutants meet only the part's own tests. `only` limits a file to the one function of that name.
 */
export const PARTS = {
  keys: {
    sources: ['graph/keys.ts', 'document/key-encoding.ts', 'graph/staging-order.ts'],
    tests: ['graph', 'document/key-encoding.test.js', 'project/older-keys.test.js', 'build'],
  },
  scheduling: {
    sources: ['scheduler', 'slots', 'plan', 'critical-path', 'jobs'].map((name) => `build/${name}.ts`),
    tests: ['build', 'caches'],
  },
  store: {
    sources: ['store'],
    tests: ['store', 'build', 'caches', 'elements', 'released/store.test.js'],
  },
  caches: {
    sources: ['caches/actions', 'caches/caches.ts'],
    tests: ['caches'],
  },
  cutoff: {
    sources: ['build/cutoff'],
    tests: ['build', 'caches'],
  },
  escaping: {
    sources: ['report/markdown.ts', 'report/page.ts', 'report/mermaid.ts', 'report/text.ts'],
    only: { 'report/text.ts': 'printable' },
    tests: ['report'],
  },
};

/** These tests spend their time in the bundles of dist/, which hold no mutants. */
export const SKIPPED_TESTS = ['graph/script-plugins.test.js'];

/** Another thread does not report which code it has run. Its mutants count as reached with the file that starts it. */
export const THREAD_STARTERS = { 'src/store/thread.ts': 'src/store/blob-thread.ts' };
