import fs from 'node:fs';
import { runProgram } from '../../host/programs.js';
import { digestOf } from '../../store/digest.js';
import { patched, patchInfo } from '../patching.js';
import type { SourceKind } from '../source.js';

/** One patch file, which the `patch` program applies to the earlier sources. */
export const patch: SourceKind = (definition) => {
  const config = definition.config.allowOnly(['path', 'strip-level']);
  const name = config.string('path');
  const content = fs.readFileSync(definition.projectPath(config.scalar('path'), 'file'));
  const stripLevel = config.integer('strip-level') ?? 1;
  return {
    key: [name, digestOf(content).hash, stripLevel],
    files: () => ({ [name]: digestOf(content).hash }),
    describe: () => [patchInfo({ name, content })],
    locations: () => [{ type: 'patch', path: name.split('/').at(-1) }],
    rewrites: true,
    fetch: (context, previous) =>
      patched(previous, [{ name, content }], context, (file, cwd) => {
        // Variables such as POSIXLY_CORRECT and VERSION_CONTROL would change the result.
        const env = { PATH: process.env.PATH, LC_ALL: 'C' };
        return runProgram('patch', [`-p${stripLevel}`, '-i', file], { cwd, env, signal: context.signal });
      }),
  };
};
