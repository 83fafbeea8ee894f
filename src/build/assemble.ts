import { DiagnosticError, failure } from '../diagnostics/diagnostic.js';
import { formatSeconds } from '../diagnostics/wording.js';
import type { Element } from '../elements/element.js';
import type { Product } from '../elements/kind.js';
import { lastLines } from '../host/files.js';
import { withDeadline } from '../host/signals.js';
import { Tree } from '../store/tree.js';
import { buildBlockers } from './blockers.js';
import { jobEnvironment } from './jobs.js';
import { buildNeedsOf } from './sandbox-needs.js';
import type { BuildServices } from './services.js';
import type { RunOptions, Workshops } from './workshop.js';

export interface AssemblyOptions extends Omit<RunOptions, 'needs' | 'signal' | 'environment'> {
  /** The build's share of the job limit. */
  readonly jobs: number;
}

/** Runs an element's recipe within the time limit, and returns its product. The dependencies must be in the store. */
export async function assemble(
  element: Element,
  workshops: Workshops,
  { store, buildSettings, signal, sandbox }: BuildServices,
  { jobs, ...options }: AssemblyOptions,
): Promise<Product> {
  const [blocker] = await buildBlockers(element, store, sandbox);
  if (blocker) throw new DiagnosticError([blocker]);
  const { elementTimeout: seconds } = buildSettings;
  const overrun = () =>
    failure('time-limit', `the build did not end within ${formatSeconds(seconds ?? 0)}`, {
      details: lastLines(options.log, buildSettings.errorLines),
      hint: 'raise `element-timeout` if it needs longer',
    });
  const limit = withDeadline(signal, seconds, overrun);
  try {
    const own = { needs: buildNeedsOf(element), signal: limit.signal, environment: jobEnvironment(element, jobs) };
    const product = await element.recipe?.assemble?.(workshops.open(element, { ...options, ...own }));
    if (product?.files instanceof Tree) return product;
    throw failure('plugin-failed', `the kind ${element.kind} gave no tree of files`);
  } finally {
    limit.release();
  }
}
