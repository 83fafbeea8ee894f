import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { Mapping, type Node, Scalar, Sequence } from '../document/nodes.js';

/** BuildStream's last `format-version`, from a snapshot before 2.0. */
const LAST_FORMAT_VERSION = 25;
const JUNCTION_CACHE_KEYS = ['cache-junction-elements', 'ignore-junction-remotes'];

/**
 * Converts the documents of a project without `min-version` to the current format as they are read, so later code
 * handles only one format. It collects advice for each older form that it converts, and `notice` reports all of it.
 */
export class OlderFormat {
  private readonly advice = new Set(['add `min-version: 2.0`']);

  constructor(private readonly written: Mapping) {}

  notice(): Diagnostic {
    return {
      severity: 'notice',
      code: 'older-format',
      message: "with no `min-version` this project is in an older format, and its cache keys are not bst's",
      ...this.written.place,
      details: [...this.advice],
      hint: "make the changes above to move it to today's format",
    };
  }

  noteUndeclared(kind: string): void {
    this.advice.add(`declare the kind ${kind} under \`plugins\``);
  }

  conf(conf: Mapping): Mapping {
    const version = conf.integer('format-version') ?? 0;
    if (version < 0 || version > LAST_FORMAT_VERSION) {
      const message = `the older format has the versions 0 to ${LAST_FORMAT_VERSION}, and no version ${version}`;
      throw conf.required('format-version').error('unsupported-project', message, 'write `min-version` in its place');
    }
    let result = this.dropped(conf, 'format-version');
    const artifacts = conf.get('artifacts');
    if (artifacts instanceof Mapping) {
      this.advice.add('write `artifacts` as a list');
      result = result.with('artifacts', new Sequence([artifacts], artifacts.span));
    }
    return withItems(result, 'plugins', (origin) => this.origin(origin));
  }

  element(document: Mapping): Mapping {
    let result = withItems(document, 'sources', (source) => [this.renamed(source, 'uri', 'url')]);
    for (const key of ['depends', 'build-depends', 'runtime-depends']) {
      result = withItems(result, key, (each) => [this.renamed(each, 'junction', 'filename')]);
    }
    const data = document.get('public');
    if (data instanceof Sequence) result = result.with('public', this.publicData(document.mappings('public'), data));
    if (document.string('kind') !== 'junction') return result;
    return result.with(
      'config',
      JUNCTION_CACHE_KEYS.reduce((config, key) => this.dropped(config, key), document.mapping('config')),
    );
  }

  private origin(origin: Mapping): Mapping[] {
    if (origin.optionalString('origin') === 'core') {
      this.advice.add('remove `origin: core`');
      return [];
    }
    let result = origin;
    for (const type of ['elements', 'sources']) {
      const versions = origin.get(type);
      if (!(versions instanceof Mapping)) continue;
      this.advice.add("list a plugin origin's kinds without versions");
      result = result.with(
        type,
        new Sequence(
          [...versions.entries].map(([kind, { span }]) => new Scalar(kind, span)),
          versions.span,
        ),
      );
    }
    return [result];
  }

  private publicData(domains: readonly Mapping[], { span }: Sequence): Mapping {
    this.advice.add('write `public` as a mapping, with integration commands under `bst.integration-commands`');
    let data = new Mapping(new Map(), span);
    for (const domain of domains) {
      const name = domain.string('domain');
      if (name !== 'integration') {
        data = data.with(
          name,
          new Mapping(new Map([...data.mapping(name).entries, ...domain.without('domain').entries]), domain.span),
        );
        continue;
      }
      const commands = [
        ...data.mapping('bst').list('integration-commands'),
        ...domain.allowOnly(['domain', 'commands']).list('commands'),
      ];
      data = data.with('bst', data.mapping('bst').with('integration-commands', new Sequence(commands, domain.span)));
    }
    return data;
  }

  private dropped(mapping: Mapping, key: string): Mapping {
    if (mapping.get(key)) this.advice.add(`remove \`${key}\``);
    return mapping.without(key);
  }

  private renamed(mapping: Mapping, from: string, to: string): Mapping {
    const value = mapping.get(from);
    if (!value || mapping.get(to)) return mapping;
    this.advice.add(
      `write \`${to}\` in place of \`${from}\`${to === 'filename' ? ' where a dependency has only that' : ''}`,
    );
    return mapping.without(from).with(to, value);
  }
}

/**
 * Replaces each mapping in the list under `key` with the result of `change`. Other values are left for later
 * validation.
 */
function withItems(owner: Mapping, key: string, change: (item: Mapping) => Node[]): Mapping {
  const list = owner.get(key);
  if (!(list instanceof Sequence)) return owner;
  return owner.with(
    key,
    new Sequence(
      list.items.flatMap((item) => (item instanceof Mapping ? change(item) : [item])),
      list.span,
    ),
  );
}
