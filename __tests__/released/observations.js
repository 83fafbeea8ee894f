// What the recorder asks of a release, and the tests ask again of today's code. Each function takes the library to ask.
// The answers leave out absolute paths and the wording of messages, which may change between releases.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';

/** The result of a library call, which must have no errors. */
export async function succeeded(call) {
  const result = await call;
  assert.deepEqual([...result.errors], []);
  return result;
}

/** What a report shows of the stored facts of image.bst. */
export async function imageReport({ report }, options) {
  const { elements, warnings } = await succeeded(report({ ...options, targets: ['image.bst'] }));
  const { bytes, domains, parts } = elements.find(({ name }) => name === 'image.bst');
  return { bytes, domains, parts, warnings: warnings.map(({ code }) => code) };
}

/** What `why` says of image.bst while a file of app.bst is edited. It needs the `latest` refs and the stored key inputs. */
export async function changeReasons({ why }, options) {
  const file = path.join(options.directory, 'app/usr/notes');
  const original = fs.readFileSync(file);
  fs.writeFileSync(file, 'edited');
  try {
    const { keyBefore, causes } = await succeeded(why({ ...options, target: 'image.bst' }));
    return {
      keyBefore,
      causes: causes.flatMap((cause) => cause.reasons.map(({ type, name }) => ({ element: cause.name, type, name }))),
    };
  } finally {
    fs.writeFileSync(file, original);
  }
}

const codesOf = ({ errors, warnings }) => [...errors, ...warnings].map(({ code }) => code);

/** For each settings file, what it changes in its project. */
export const SETTINGS_EFFECTS = {
  async 'composites.yml'({ report, show }, options) {
    const [result, { elements }] = [await report(options), await show(options)];
    return {
      diagnostics: codesOf(result),
      swaps: Object.fromEntries(
        result.composites.map(({ element, folder }) => [
          element,
          path.relative(options.directory, path.resolve(options.directory, folder)),
        ]),
      ),
      keys: Object.fromEntries(elements.map(({ name, key }) => [name, key])),
    };
  },

  async 'checks.yml'({ check }, options) {
    const { errors, warnings } = await check(options);
    // The hint of `name-pattern` is the file's own message.
    const line = ({ file, severity, code, hint }) =>
      `${file}: ${severity}[${code}]${code === 'name-pattern' && hint ? ` ${hint}` : ''}`;
    const atEachPlace = (each) => [each, ...(each.alsoAt ?? []).map((place) => ({ ...each, ...place }))];
    return { findings: [...errors, ...warnings].flatMap(atEachPlace).map(line).sort() };
  },

  async 'traits.json'({ withAssets }, options) {
    const outcome = await withAssets(options, async (compositor) => {
      const traits = (await compositor.get('app.bst')).traitNames();
      const found = (await compositor.search('app.bst', 'project.conf')).map(({ identifier }) => identifier);
      // A later release may add built-in traits and discoveries, so only those of the sample are asked about.
      return {
        traits: ['Owner', 'Legacy', 'Noisy', 'element', 'artifact'].filter((name) => traits.includes(name)),
        found: ['ticket-1', 'rumour-1', 'app.bst'].filter((name) => found.includes(name)),
      };
    });
    return { diagnostics: codesOf(outcome), ...outcome.result };
  },
};
