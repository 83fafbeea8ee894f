import type { Mapping } from '../../document/nodes.js';
import { getOrCreate, sorted } from '../../host/collections.js';
import { filterImage } from '../image.js';
import type { ElementKind } from '../kind.js';
import { buildScope, identityOf } from '../scope.js';
import { isChosen, readDomainChoice, SplitRules } from '../split-rules.js';
import { stage } from '../staging.js';

/** Stages and integrates the element's dependencies, and keeps the chosen domains as one image. */
export const compose: ElementKind = {
  defaults: { config: { integrate: 'True', include: [], exclude: [], 'include-orphans': 'True' } },
  strict: true,
  forbids: ['sources', 'runtime-dependencies'],

  configure(element) {
    const config = element.config.allowOnly(['integrate', 'include', 'exclude', 'include-orphans']);
    const integrate = config.boolean('integrate') ?? true;
    const choice = readDomainChoice(config);
    return {
      key: {
        integrate,
        include: sorted(choice.include),
        exclude: choice.exclude.length > 0 ? sorted(choice.exclude) : undefined,
        orphans: choice.orphans,
      },
      runsCommands: integrate,
      readsNoFiles: true,
      unkeyedInputs: {},
      async assemble(workshop) {
        const scope = buildScope(element);
        const rulesOf = new Map<object, SplitRules>();
        const rules = (artifact: { publicData(): Mapping }) =>
          getOrCreate(rulesOf, artifact, () => new SplitRules(artifact.publicData()));
        const staged = stage(workshop, new Map([['/', scope]]), {
          isDropped: (artifact, path) => !isChosen(rules(artifact).domainsOf(path), choice),
        });
        const artifacts = scope.map((dependency) => {
          const artifact = workshop.artifactOf(dependency);
          return { element: identityOf(dependency), entry: artifact.files, rules: rules(artifact) };
        });
        return filterImage(
          integrate ? await workshop.integrate(staged, scope) : staged,
          artifacts,
          choice,
          identityOf(element),
        );
      },
    };
  },
};
