// Takes a graph and its history from freedesktop-sdk, and makes up a time and a size for each element.
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { inSession } from '../../build/session/in-session.js';
import { buildScope, fullScope } from '../../build/elements/scope.js';

const [MINUTE, HOUR] = [60, 3600];
const LONG = /(^|[/:])(llvm|rust|gcc)(-stage\d|-base)?\.bst$/;
/** The kinds that compile nothing. */
const QUICK_KINDS = /^(compose|filter|import|script|flatpak_|collect_|check_)/;
const IMAGE_KINDS = ['compose', 'flatpak_image'];
/** The size of an image, as a share of all that it stages. */
const IMAGE_SHARE = 1 / 4;

/** `elements` has dependencies first. `commits` has the names that each one edits, oldest first. */
export async function shapeOf(folder, target, commitCount) {
  const directory = path.join(folder, 'freedesktop-sdk');
  const { graph, errors } = await inSession({ directory, config: path.join(folder, 'user.conf') }, {}, (session) =>
    session.loadReadOnly({ targets: [target] }),
  );
  if (errors.length > 0) throw new Error(errors[0].message);
  const normal = normalNumbers();
  const names = (list) => list.map(({ name }) => name);
  const sizes = new Map();
  const elements = fullScope(graph.targets).map((element) => {
    const { name, kind, buildDependencies, runtimeDependencies } = element;
    const [spread, ownSpread] = [normal(), normal()];
    const isQuick = QUICK_KINDS.test(kind);
    const isLong = LONG.test(name) && !isQuick;
    // What compiles for longer tends to be larger.
    const [seconds, ownSize] = isLong
      ? [HOUR * Math.exp(spread / 3), 30 * Math.exp(ownSpread / 2)]
      : [(isQuick ? MINUTE / 6 : MINUTE) * Math.exp(spread), Math.exp(spread + ownSpread)];
    const staged = () => buildScope(element).reduce((total, each) => total + sizes.get(each), 0);
    const size = kind === 'stack' ? 0 : IMAGE_KINDS.includes(kind) ? staged() * IMAGE_SHARE : ownSize;
    sizes.set(element, size);
    const dependencies = { build: names(buildDependencies), runtime: names(runtimeDependencies) };
    return { name, ...dependencies, isStack: kind === 'stack', seconds: kind === 'stack' ? 0 : seconds, size };
  });
  return { elements, commits: editsIn(directory, new Set(names(elements)), commitCount) };
}

function editsIn(directory, names, count) {
  const log = ['log', '--first-parent', '--diff-merges=first-parent', '--name-only', '--format=%x00', `-${20 * count}`];
  return execFileSync('git', [...log, '--', 'elements'], { cwd: directory, encoding: 'utf8', maxBuffer: 2 ** 28 })
    .split('\0')
    .map((files) =>
      files
        .split('\n')
        .map((file) => file.slice('elements/'.length))
        .filter((name) => names.has(name)),
    )
    .filter((edited) => edited.length > 0)
    .slice(0, count)
    .reverse();
}

export function uniformNumbers(seed) {
  let state = seed * 0x9e3779b1;
  return () => ((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) + 0.5) / 2 ** 32;
}

function normalNumbers() {
  const uniform = uniformNumbers(1);
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}
