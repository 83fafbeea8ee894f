import { DiagnosticError, failure } from '../diagnostics/diagnostic.js';
import { formatSeconds } from '../diagnostics/wording.js';
import type { Element } from '../elements/element.js';
import type { Product } from '../elements/kind.js';
import { lastLines } from '../host/files.js';
import { withDeadline } from '../host/signals.js';
import { Tree } from '../store/tree.js';
import { jobEnvironment } from './jobs.js';
import { buildObstacles } from './obstacles.js';
import { buildNeedsOf } from './sandbox-needs.js';
import type { BuildServices, RunOptions, Workshops } from './workshop.js';

export interface AssemblyOptions extends Omit<RunOptions, 'needs' | 'signal' | 'environment'> {
  /** Its share of the job limit. */
  readonly jobs: number;
}

/** Runs an element's recipe within the time limit. Its dependencies are in the store. It stores no artifact. */
export async function assemble(
  element: Element,
  workshops: Workshops,
  { store, config, signal, sandbox }: BuildServices,
  { jobs, ...options }: AssemblyOptions,
): Promise<Product> {
  const [obstacle] = await buildObstacles(element, store, sandbox);
  if (obstacle) throw new DiagnosticError([obstacle]);
  const { elementTimeout: seconds } = config;
  const overrun = () =>
    failure('time-limit', `the build did not end within ${formatSeconds(seconds ?? 0)}`, {
      details: lastLines(options.log, config.errorLines),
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
