import { choiceHint, quoted } from '../../diagnostics/wording.js';
import type { Mapping, PlainMapping } from '../../document/nodes.js';
import { sorted } from '../../host/collections.js';
import type { Definition, Element } from '../element.js';
import type { ElementKind } from '../kind.js';
import { chosenFiles, readDomainChoice, SplitRules } from '../split-rules.js';

/** Makes an artifact from the chosen split domains of one dependency's artifact. */
export const filter: ElementKind = {
  defaults: { config: { include: [], exclude: [], 'include-orphans': 'False', 'pass-integration': 'False' } },
  version: 1,
  strict: true,
  forbids: ['sources'],

  configure(element) {
    const config = element.config.allowOnly(['include', 'exclude', 'include-orphans', 'pass-integration']);
    const choice = readDomainChoice(config);
    const passesIntegration = config.boolean('pass-integration');
    const input = inputOf(element);
    return {
      key: { include: sorted(choice.include), exclude: sorted(choice.exclude), orphans: choice.orphans },
      runsCommands: false,
      readsNoFiles: true,
      unkeyedInputs: { passesIntegration },
      assemble(workshop) {
        const artifact = workshop.artifactOf(input);
        const rules = new SplitRules(artifact.publicData());
        const unknown = [...config.scalars('include'), ...config.scalars('exclude')].find(
          ({ text }) => !rules.domains.includes(text),
        );
        if (unknown) {
          const message = `${input.name} has no split domain ${quoted(unknown.text)}`;
          throw unknown.error('unknown-domain', message, choiceHint(unknown.text, rules.domains));
        }
        return {
          files: chosenFiles(artifact, choice),
          publicData: passesIntegration ? withIntegrationOf(artifact.publicData(), element.publicData) : undefined,
        };
      },
    };
  },
};

function inputOf({ dependencies, document }: Definition): Element {
  const [input, ...others] = dependencies.filter(({ build }) => build);
  if (!input || others[0]) {
    const message = `a filter needs exactly one build dependency, and this has ${input ? others.length + 1 : 'none'}`;
    throw (others[0]?.declaration ?? document).error('filter-bdepend-wrong-count', message);
  }
  if (input.runtime) {
    const message = `${input.path} cannot be both filtered and needed whole at run time`;
    throw input.declaration.error('filter-bdepend-also-rdepend', message, 'list it under `build-depends` only');
  }
  if (input.element.kind === 'stack') {
    const message = `${input.path} is a stack, and has no files to filter`;
    throw input.declaration.error('filter-bdepend-no-artifact', message, 'use a compose element');
  }
  return input.element;
}

function withIntegrationOf(inherited: Mapping, own: Mapping): PlainMapping {
  const commands = [inherited, own].flatMap((data) => data.mapping('bst').strings('integration-commands'));
  return { bst: { ...own.mapping('bst').plain(), 'integration-commands': commands } };
}
