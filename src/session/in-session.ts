import { diagnosticsOf } from '../diagnostics/caught.js';
import { type Diagnostic, warning, withoutRepeats } from '../diagnostics/diagnostic.js';
import { mergeByCause } from '../diagnostics/merge.js';
import { counted } from '../diagnostics/wording.js';
import { withOlderFormatHint } from '../project/older-format-hints.js';
import { type Findings, splitFindings } from '../report/findings.js';
import { DAMAGED } from '../store/damage.js';
import type { ProjectOptions } from './options.js';
import { type FrontServices, Session } from './session.js';

/**
 * Runs a command's work. Nothing is thrown: whatever goes wrong is among the findings, with one error for each cause.
 * `filter` sees each finding at its own place, before they are merged.
 */
export async function inSession<T extends object>(
  options: ProjectOptions,
  fallback: T,
  work: (session: Session) => Promise<T>,
  services?: FrontServices,
  filter: (found: Diagnostic[]) => Diagnostic[] = (found) => found,
): Promise<T & Findings> {
  const { signal } = options;
  const diagnostics: Diagnostic[] = [];
  const open = (given?: FrontServices) => new Session(options, (diagnostic) => diagnostics.push(diagnostic), given);
  let result = fallback;
  try {
    result = await open(services)
      .run(work)
      .catch(async (error: unknown) => {
        const damage = diagnosticsOf(error).find(({ code }) => code === DAMAGED);
        if (!damage) throw error;
        const { repair } = await import('../store/repair.js');
        const lost = await open().run(({ store }) => repair(store, signal));
        const hint = `${counted(lost, 'ref')} to damaged content had to go, which is fetched or built again when it is needed`;
        diagnostics.push(warning('store-repaired', damage.message, { hint }));
        return open(services).run(work);
      });
  } catch (error) {
    if (!signal?.aborted) diagnostics.push(...diagnosticsOf(error));
  }
  if (signal?.aborted) diagnostics.push({ severity: 'error', code: 'interrupted', message: 'stopped before the end' });
  const explained = diagnostics.map((each) =>
    each.code === 'disk-full' ? { ...each, details: open().eviction.describeSpace() } : each,
  );
  return { ...result, ...splitFindings(mergeByCause(filter(withoutRepeats(explained).map(withOlderFormatHint)))) };
}
