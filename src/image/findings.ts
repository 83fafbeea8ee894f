import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { counted, listed } from '../diagnostics/wording.js';
import type { Element } from '../elements/element.js';
import type { ImageFault } from '../store/facts.js';
import { rulesToAdd, explainPath } from './explanation.js';

const WORDING: Record<ImageFault['need'], { code: string; describe: (name: string) => string; fix?: string }> = {
  loader: { code: 'missing-interpreter', describe: (name) => `the loader ${name} is missing` },
  interpreter: {
    code: 'missing-interpreter',
    describe: (name) =>
      name.endsWith('\r')
        ? `a script has CRLF line endings after #!${name.trim()}`
        : `the interpreter ${name} is missing`,
  },
  library: { code: 'missing-library', describe: (name) => `the library ${name} is missing` },
  uncached: {
    code: 'missing-library',
    describe: (name) => `the library ${name} is not in /etc/ld.so.cache`,
    fix: 'run `ldconfig` as an integration command',
  },
  unsearched: {
    code: 'missing-library',
    describe: (name) => `the loader does not look for ${name} there`,
    fix: 'link with a RUNPATH, or list the folder in /etc/ld.so.conf and run `ldconfig` as an integration command',
  },
  mode: {
    code: 'missing-interpreter',
    describe: (name) => `${name} is not executable`,
    fix: 'install it with mode 755',
  },
  target: { code: 'dangling-link', describe: (name) => `${name} is missing` },
};

/**
 * Turns a fault into a diagnostic with a fix. The diagnostic points at the image's `include`, `exclude` or
 * `include-orphans`, or else at its `kind`.
 */
export function findingOf(image: Element, { need, name, count, neededBy, origins }: ImageFault): Diagnostic {
  const { code, describe, fix: usualFix } = WORDING[need];
  const explanations = origins.map((origin) => explainPath(image, origin.path, false, origin));
  const others = count > neededBy.length ? [counted(count - neededBy.length, 'other file')] : [];
  const users = listed([...neededBy, ...others]);
  const fixes = new Set([usualFix, ...explanations.map(({ fix }) => fix)].filter(Boolean));
  // Packages often ship unused scripts and links. If no dependency has the missing file either, give only a notice.
  const isMinor = (need === 'interpreter' || need === 'target') && origins.length === 0 && !name.endsWith('\r');
  const { config, document } = image;
  const domainChoicePlace = ['include', 'exclude', 'include-orphans']
    .map((key) => config.placeOfKey(key))
    .find((place) => place && place.path === document.place?.path);
  return {
    severity: isMinor ? 'notice' : 'warning',
    code,
    message: `${describe(name)}, so ${users} ${need === 'target' ? `lead${count > 1 ? '' : 's'} nowhere` : 'cannot start'}`,
    element: image.name,
    ...(domainChoicePlace ?? document.placeOfKey('kind')),
    details: [...explanations.map(({ path, reason }) => `${path}: ${reason}`), ...rulesToAdd(explanations)],
    hint: [...fixes].join('; ') || undefined,
  };
}
