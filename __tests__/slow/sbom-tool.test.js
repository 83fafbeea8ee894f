import fs from 'node:fs';
import path from 'node:path';
import { CLI, run } from '../support/processes.js';
import { temporaryFolder } from '../support/project.js';
import { TOOLS } from '../support/tools-folder.js';
import { distroCopy, withBst } from '../support/tools.js';

test.each(['run', 'all'])(
  'buildstream-sbom --deps %s writes the same through Compositor as through bst',
  async (deps) => {
    const [distro, bin, env] = [distroCopy(), temporaryFolder(), withBst()];
    fs.symlinkSync(CLI, path.join(bin, 'bst'));
    async function documentWith(PATH) {
      const words = ['--spdx-name', 'distro', '--spdx-namespace', 'urn:distro', '--deps', deps, '-C', distro];
      const tool = path.join(TOOLS, 'sbom/bin/buildstream-sbom');
      const result = await run(tool, [...words, '-o', 'channel', 'nightly', 'images/runtime.bst'], {
        env: { ...env, PATH },
      });
      expect(result).toMatchObject({ code: 0 });
      return { ...JSON.parse(result.stdout), creationInfo: undefined };
    }
    const ours = await documentWith(`${bin}:${path.dirname(process.execPath)}`);
    expect(ours.packages.map(({ name }) => name)).toContain('cjson');
    expect(ours).toEqual(await documentWith(env.PATH));
  },
);
