// A folder imports only from those before it. docs/architecture.md says what each one does.
const LAYERS = [
  ...[
    'diagnostics',
    'host',
    'network',
    'document',
    'store',
    'remote',
    'github',
    'sandbox',
    'sources',
    'elements',
    'image',
    'project',
    'python',
  ],
  ...[
    'graph',
    'caches',
    'build',
    'changes',
    'assets',
    'checks',
    'publish',
    'templates',
    'page',
    'report',
    'session',
    'commands',
  ],
];
const FRONTS = ['cli', 'action', 'index.ts'];

/** The public asset classes name each other's types, and `Compositor` imports the built-in traits, which extend `Trait`. */
const ASSET_CLASSES =
  '^src/assets/(asset|compositor|configuration|discovery|trait|discoveries/[^/]+|traits/[^/]+)[.]ts$';

const anyOf = (names) => `^src/(${names.join('|')})(/|$)`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

export default {
  forbidden: [
    ...LAYERS.map((layer, index) =>
      forbid(
        `${layer}-imports-upwards`,
        { path: anyOf([layer]) },
        { path: '^src/', pathNot: anyOf(LAYERS.slice(0, index + 1)) },
      ),
    ),
    ...FRONTS.map((front) =>
      forbid(
        `${front}-imports-a-front`,
        { path: anyOf([front]) },
        { path: anyOf(FRONTS.filter((other) => other !== front)) },
      ),
    ),
    forbid(
      'engine-knows-github',
      { path: '^src/', pathNot: anyOf(['github', 'caches', 'publish', 'action', 'session/hosted-runner.ts']) },
      { path: anyOf(['github']) },
    ),
    forbid('folder-without-a-layer', { path: '^src/', pathNot: anyOf([...LAYERS, ...FRONTS]) }, {}),
    forbid('cycle', { pathNot: ASSET_CLASSES }, { circular: true }),
    forbid(
      'cycle-beyond-the-asset-classes',
      { path: ASSET_CLASSES },
      { circular: true, via: { pathNot: ASSET_CLASSES } },
    ),
    forbid('cycle-at-run-time', {}, { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } }),
    forbid('unresolved', { path: '^src/' }, { couldNotResolve: true }),
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'require', 'node', 'default'] },
  },
};
