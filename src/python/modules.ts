import fs from 'node:fs';
import path from 'node:path';
import { failure, type Place } from '../diagnostics/diagnostic.js';
import { listed, quoted } from '../diagnostics/wording.js';
import { pythonHostFolder } from '../host/bundles.js';
import { getOrCreate } from '../host/collections.js';
import { pipInstall } from '../host/pip.js';
import { outputLines } from '../host/programs.js';
import { shellWord } from '../host/shell-words.js';
import { hashOfText } from '../store/digest.js';
import { pythonEnvironment } from './interpreter.js';
import type { Request } from './job.js';

/** Installs for `interpreter` the modules that the upstream plugins import, and returns their folder. */
export type InstallModules = (interpreter: string) => Promise<string>;

export interface ModuleReport {
  /** The interpreter's version. */
  readonly version: string;
  readonly missing: readonly string[];
  /** Whether pip refuses to install for this interpreter, as it does for the system's on Debian and Ubuntu. */
  readonly isExternallyManaged: boolean;
}

/** The parts of `PythonHost` that `MissingModules` uses. */
interface HostConnection {
  readonly interpreter: string;
  request<Result>(request: Request): Promise<Result>;
}

/** Maps each module that the upstream plugins import to its pinned requirement. */
export function upstreamModules(): Map<string, string> {
  const pins = fs.readFileSync(path.join(pythonHostFolder(), 'requirements.txt'), 'utf8');
  return new Map([...pins.matchAll(/^(\w+).*/gm)].map(([requirement, module = '']) => [module, requirement]));
}

/** Finds out which Python modules are not installed, and makes the errors about them. */
export class MissingModules {
  private readonly errors = new Map<string, Promise<Error>>();

  constructor(private readonly host: HostConnection) {}

  report(names: readonly string[] = [...upstreamModules().keys()]): Promise<ModuleReport> {
    return this.host.request({ method: 'missingModules', params: { names }, isQuick: true });
  }

  /**
   * Returns the error for a missing module. All modules that the upstream plugins import share one error, because one
   * command installs them all.
   */
  errorFor(module: string, plugin: string, place: Place | undefined): Promise<Error> {
    const isUpstream = upstreamModules().has(module);
    return getOrCreate(this.errors, isUpstream ? '' : module, async () => {
      const report = await this.report(isUpstream ? undefined : [module]);
      const advice = this.installHint({ ...report, missing: [...new Set([module, ...report.missing])] });
      const message = `${plugin} imports the Python module ${quoted(module)}, which is not installed`;
      return failure('missing-python-module', message, { ...place, hint: advice });
    });
  }

  /** Returns a hint with the command that installs the missing modules. */
  installHint({ missing, isExternallyManaged }: ModuleReport): string {
    const pins = upstreamModules();
    const install = `-m pip install ${missing.map((module) => pins.get(module) ?? module).join(' ')}`;
    const python = shellWord(this.host.interpreter);
    const environment = `${python} -m venv --system-site-packages ~/.venvs/compositor && . ~/.venvs/compositor/bin/activate`;
    const command = isExternallyManaged ? `${environment} && python ${install}` : `${python} ${install}`;
    const unknown = missing.filter((module) => !pins.has(module));
    return `run \`${command}\`${unknown.length > 0 ? `, or name the package that has ${listed(unknown)}` : ''}`;
  }
}

/** Installs the upstream plugins' modules with pip into a folder below `parent`, which the job's later steps reuse. */
export async function installUpstreamModules(
  interpreter: string,
  parent: string,
  { say, signal }: { say: (line: string) => void; signal: AbortSignal },
): Promise<string> {
  const pins = [...upstreamModules().values()];
  const folder = path.join(parent, `compositor-python-${hashOfText([interpreter, ...pins].join('\n')).slice(0, 16)}`);
  if (fs.existsSync(folder)) return folder;
  say(`Installing what Python plugins import: ${pins.join(' ')}`);
  const draft = fs.mkdtempSync(`${folder}-`);
  const result = await pipInstall(interpreter, draft, pins, { env: pythonEnvironment(), signal });
  if (result.ok) {
    fs.renameSync(draft, folder);
    return folder;
  }
  fs.rmSync(draft, { recursive: true, force: true });
  throw failure('runner-setup-failed', 'pip cannot install the modules that Python plugins import', {
    details: outputLines(result).slice(-5),
    hint: 'install them in an earlier step, into a virtual environment that VIRTUAL_ENV names',
  });
}
