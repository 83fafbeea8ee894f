import { warning } from '../diagnostics/diagnostic.js';
import { listed } from '../diagnostics/wording.js';
import { type FileExplanation, explainPath } from '../image/explanation.js';
import { allProvidersOf, originOf } from '../image/origin.js';
import type { Findings } from '../report/findings.js';
import { inSession } from '../session/in-session.js';
import type { ProjectOptions } from '../session/options.js';
import { restoreMissing } from '../session/staging.js';
import { onlyTarget } from '../session/targets.js';
import { absolute, entryAt } from '../store/tree-paths.js';

export interface ExplainOptions extends ProjectOptions {
  readonly target: string;
  readonly path: string;
}

export interface ExplainResult extends Findings {
  readonly file?: FileExplanation;
}

/** Says why an artifact has a path, or lacks it. */
export function explainFile(options: ExplainOptions): Promise<ExplainResult> {
  return inSession<Pick<ExplainResult, 'file'>>(options, {}, async (session) => {
    const loaded = await session.load({ targets: [options.target] });
    const { artifacts, warn } = loaded;
    const [element, path] = [onlyTarget(loaded), absolute(options.path)];
    const providers = allProvidersOf(element);
    await restoreMissing([element, ...providers], loaded);
    const isPresent = entryAt(artifacts.get(element).files, path) !== undefined;
    const absent = providers.filter((each) => !artifacts.find(each)).map(({ name }) => name);
    if (absent.length > 0) {
      const hint = `run \`compositor build --deps all ${element.name}\``;
      warn(warning('dependencies-absent', `the answer may be wrong, as the store lacks ${listed(absent)}`, { hint }));
    }
    return {
      file: explainPath(
        element,
        path,
        isPresent,
        originOf(element, path, (each) => artifacts.find(each)),
      ),
    };
  });
}
