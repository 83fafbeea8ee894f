import fs from 'node:fs';
import path from 'node:path';
import { MAX_LOG_TEXT_BYTES } from '../../src/build/stored-log.js';
import { writeLogs } from '../../src/commands/logs.js';
import { readLogs } from '../../src/index.js';
import { BUSYBOX, runs, temporaryFolder, TestProject } from '../support/project.js';

/** A regular expression may overflow its stack on megabytes of zeros. */
const withOneZero = (line) => (line.startsWith('\0') ? `0${line.slice(line.lastIndexOf('\0') + 1)}` : line);

test('of a long log that is one line, the error has the end, the text both ends, and the written file all', async () => {
  const size = MAX_LOG_TEXT_BYTES + 2 ** 20;
  const command = `echo START; dd if=/dev/zero bs=${size} count=1 2>/dev/null; echo END; false`;
  const project = new TestProject({ ...BUSYBOX, 'e.bst': runs(command) });
  const [{ details }] = (await project.build('e.bst')).errors;
  expect([details.length, details[0].length < 30_000, details[0].slice(-3)]).toEqual([1, true, 'END']);

  const result = await readLogs(project.options({ targets: ['e.bst'] }));
  const lines = result.logs[0].text.split('\n').map(withOneZero);
  expect(lines.slice(1)).toEqual(['START', '0', expect.stringMatching(/^\[1\.0 MB left out/), '0END', '']);

  const folder = path.join(temporaryFolder(), 'logs');
  writeLogs(result, folder);
  expect(fs.statSync(path.join(folder, 'e.log')).size).toBe(`${lines[0]}\nSTART\nEND\n`.length + size);
});
