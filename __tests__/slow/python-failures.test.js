import fs from 'node:fs';
import path from 'node:path';
import { cli, startCli, until } from '../support/processes.js';
import { temporaryFolder } from '../support/project.js';
import {
  elementPlugin,
  emptyVirtualEnvironment,
  isRunning,
  lineOf,
  sourcePlugin,
  withElementPlugin,
  withSourcePlugin,
} from '../support/python.js';

const inKey = (statement) => sourcePlugin(`def get_unique_key(self):\n    ${statement}`);
const QUICK = { networkTimeout: 1 };

test.each([
  ['raises', '1 / 0', 'plugin-failed', 'ZeroDivisionError'],
  ['exits', 'sys.exit(3)', 'plugin-failed', 'exit(3)'],
  ['has a syntax error', 'return )', 'plugin-failed', 'SyntaxError'],
  ['sleeps', 'time.sleep(600)', 'plugin-stalled', 'no progress'],
  ['loops', 'while True: pass', 'plugin-stalled', 'no progress'],
  ['keeps every thread from running', 'import re; re.match("(a*)*b", "a" * 99)', 'plugin-stalled', 'no progress'],
])('a plugin that %s gives an error at its own line', async (_, statement, code, words) => {
  const python = inKey(statement);
  expect(await withSourcePlugin(python).errors('e.bst', QUICK)).toMatchObject([
    { code, file: 'plugins/mine.py', line: lineOf(python, statement), message: expect.stringContaining(words) },
  ]);
});

test.each(['self._get_context()', 'from buildstream._yaml import load', 'utils._tempdir()'])(
  'a name that the host lacks, as in %s, says that the private API is missing',
  async (statement) => {
    const python = inKey(statement);
    expect(await withSourcePlugin(python).errors('e.bst')).toMatchObject([
      { file: 'plugins/mine.py', line: lineOf(python, statement), hint: expect.stringContaining('plugin API') },
    ]);
  },
);

test.each([
  ['raises a SourceError', 'raise SourceError(f"{self}: no good", reason="bad-word")', 'bad-word', /^no good$/],
  ['ends the process', 'os._exit(7)', 'plugin-failed', /exit code 7 while it ran mine\.py/],
  ['gives a key that is no JSON', 'return {1, 2}', 'plugin-failed', /set is not JSON/],
])('a plugin that %s gives an error at the source', async (_, statement, code, message) => {
  expect(await withSourcePlugin(inKey(statement)).errors('e.bst')).toMatchObject([
    { code, file: 'e.bst', line: 3, message: expect.stringMatching(message) },
  ]);
});

test.each([
  ['self.config.validate_keys(["kind", "ref", "depth"])', 'unknown-key', 'did you mean "depth"?'],
  ['self.config.get_int("dept")', 'invalid-value', undefined],
  ['self.config.get_mapping("dept")', 'wrong-type', undefined],
])('YAML that %s refuses is an error at that value', async (statement, code, hint) => {
  const [error, ...more] = await withSourcePlugin(inKey(statement), { ref: 'a', dept: 'deep' }).errors('e.bst');
  expect([error.code, error.file, error.line, error.hint, more]).toEqual([code, 'e.bst', 5, hint, []]);
});

test('what a plugin prints becomes a notice, and stays out of the JSON', async () => {
  const project = withSourcePlugin(inKey('print("::error::hello"); os.system("echo raw"); return 1'));
  const { code, stdout } = await cli(project, ['show', 'e.bst', '--json']);
  expect({ code, ...JSON.parse(stdout) }).toMatchObject({
    code: 0,
    warnings: [{ severity: 'notice', code: 'plugin-output', file: 'e.bst', details: ['::error::hello'] }],
  });
});

test("the output of a program that a plugin starts itself counts as progress, and is in the error's details", async () => {
  const script = 'for i in 1 2 3 4; do echo step $i >&2; sleep 0.4; done; exit 2';
  const python = inKey(`import subprocess; subprocess.run(["sh", "-c", "${script}"], check=True)`);
  expect(await withSourcePlugin(python).errors('e.bst', QUICK)).toMatchObject([
    { code: 'plugin-failed', details: expect.arrayContaining(['step 4']) },
  ]);
});

test('an import of a file beside the plugin is not taken for a missing package', async () => {
  const project = withSourcePlugin(inKey('import helper')).write({ 'plugins/helper.py': '' });
  expect(await project.errors('e.bst')).toMatchObject([{ hint: expect.stringContaining('from . import helper') }]);
});

test('a warning of a plugin can be made fatal', async () => {
  const python = inKey('self.warn("careful", warning_token="odd"); return 1');
  expect((await withSourcePlugin(python).show('e.bst')).warnings).toMatchObject([{ code: 'mine:odd', line: 3 }]);
  const settings = { 'fatal-warnings': ['mine:odd'] };
  expect(await withSourcePlugin(python, undefined, { settings }).errors('e.bst')).toMatchObject([{ code: 'mine:odd' }]);
});

test('the modules of the upstream plugins that are missing share one error, with the command to run', async () => {
  const VIRTUAL_ENV = emptyVirtualEnvironment();
  const project = withSourcePlugin(inKey('__import__(self.ref)'), { ref: 'dulwich' }).write({
    'f.bst': { kind: 'import', sources: [{ kind: 'mine', ref: 'tomlkit' }] },
  });
  const { stdout } = await cli(project, ['show', 'e.bst', 'f.bst', '--json'], { env: { VIRTUAL_ENV } });
  const command = new RegExp(`^run \`${VIRTUAL_ENV}/bin/python -m pip install dulwich==.* tomlkit==`);
  expect(JSON.parse(stdout).errors).toMatchObject([
    { code: 'missing-python-module', file: 'plugins/mine.py', hint: expect.stringMatching(command) },
  ]);
});

test.each([
  ['raises', 'raise OSError("midway")'],
  ['ends the process', 'os._exit(0)'],
])('nothing is kept of a source that %s while it stages', async (_, statement) => {
  const marker = path.join(temporaryFolder(), 'second');
  const project = withSourcePlugin(
    sourcePlugin(`
      def stage(self, directory):
          open(os.path.join(directory, "first"), "w").close()
          if not os.path.exists(${JSON.stringify(marker)}):
              ${statement}
          super().stage(directory)`),
  );
  expect((await project.build('e.bst')).errors).toMatchObject([{ code: 'plugin-failed' }]);
  fs.writeFileSync(marker, '');
  expect(await project.files('e.bst')).toEqual({ first: '', word: 'one' });
});

test('after a plugin has ended the process, the other elements still build', async () => {
  const python = elementPlugin(`
    def assemble(self, sandbox):
        if self.name == "e.bst":
            os._exit(1)
        return "/"`);
  const project = withElementPlugin(python, {}, { 'f.bst': { kind: 'mine' } });
  const { elements } = await project.build(['e.bst', 'f.bst'], { onError: 'continue', builders: 1 });
  expect(elements.map(({ status }) => status)).toEqual(['failed', 'built']);
});

test("an element's time-out ends a plugin that does not return", async () => {
  const project = withElementPlugin(elementPlugin('def assemble(self, sandbox): time.sleep(600)'));
  expect((await project.build('e.bst', { elementTimeout: 0.5 })).errors).toMatchObject([{ code: 'time-limit' }]);
});

test.each(['SIGINT', 'SIGKILL'])('%s ends the host, and the programs that a plugin has started', async (signal) => {
  const file = path.join(temporaryFolder(), 'pids');
  const project = withSourcePlugin(
    sourcePlugin(`
      def fetch(self):
          self.call(["timeout", "600", "sh", "-c", f'echo {os.getpid()} $$ >"$0.new"; mv "$0.new" "$0"; exec sleep 600', ${JSON.stringify(file)}])`),
  );
  const { child, done } = startCli(project, ['build', 'e.bst']);
  await until(() => fs.existsSync(file));
  const pids = fs.readFileSync(file, 'utf8').trim().split(' ');
  expect(pids.map(isRunning)).toEqual([true, true]);
  child.kill(signal);
  expect((await done).code).not.toBe(0);
  await until(() => !pids.some(isRunning));
});
