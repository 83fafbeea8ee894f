import { spawnSync } from 'node:child_process';
import { plan, readLogs } from '../../src/index.js';
import { action, startCli, until } from './processes.js';
import { BUSYBOX, imports, runs, TestProject, withStatus } from './project.js';
import { cuttableLine } from './servers.js';

let lastMark = 0;

/** A command that sleeps for at least this long, and that no other process has. */
export function sleeper(seconds) {
  const command = `sleep ${seconds}.${process.pid}${++lastMark}`;
  const ids = () => spawnSync('pgrep', ['-fx', command], { encoding: 'utf8' }).stdout.split('\n').filter(Boolean);
  return { command, ids, started: () => until(() => ids().length > 0), ended: () => until(() => ids().length === 0) };
}

/** What must hold on every server of the Remote Execution API. `server()` gives its address. */
export function executionSuite(server) {
  const remotely = (more) => ({ remoteExecution: server(), ...more });

  test('every kind of job gives the digest that it gives here', async () => {
    const project = new TestProject({
      ...BUSYBOX,
      'source/in.txt': 'text',
      'made.bst': runs('cp %{build-root}/in.txt .; chmod +x in.txt; ln -s in.txt link; mkdir hollow; env | sort >env', {
        sources: imports('source').sources,
        environment: { ODD: `a "b" $c 'd'` },
        public: { bst: { 'integration-commands': ['echo integrated >/marker'] } },
      }),
      'user.bst': runs('cp /marker .; id -u >uid', {
        'build-depends': ['made.bst'],
        sandbox: { 'build-uid': 7 },
      }),
      'script.bst': {
        kind: 'script',
        'build-depends': ['base.bst'],
        config: { commands: ['ls / >%{install-root}/top'] },
      },
      'image.bst': { kind: 'compose', 'build-depends': ['base.bst', 'made.bst', 'user.bst', 'script.bst'] },
    });
    const digests = async (options) => {
      const report = await project.build('image.bst', { deps: 'all', ...options });
      expect(report.errors).toEqual([]);
      const elements = Object.values(await project.elements('image.bst', { deps: 'all' }));
      const files = await project.files('image.bst');
      project.emptyStore();
      return [report.execution?.executed > 0, files, elements.map(({ artifactDigest }) => artifactDigest.split('/'))];
    };
    const [, ...here] = await digests();
    expect(await digests(remotely())).toEqual([true, ...here]);
  });

  test('what is only built against stays on the server, and a job that it knows is not run again', async () => {
    const project = new TestProject({
      ...BUSYBOX,
      'large.bst': runs('dd if=/dev/urandom of=large bs=1024 count=5000'),
      'size.bst': runs('stat -c %s /large >size', { 'build-depends': ['large.bst'] }),
    });
    const { execution } = await project.build('size.bst', remotely());
    expect(execution).toMatchObject({ executed: 2, cached: 0 });
    expect(execution.receivedBytes).toBeLessThan(100_000);
    expect(await project.files('size.bst')).toEqual({ size: '5120000\n' });

    const later = await project.build('large.bst', remotely());
    expect(later.execution).toMatchObject({ executed: 0, cached: 1 });
    expect(later.execution.receivedBytes).toBeGreaterThanOrEqual(5_120_000);
  });

  test("what stays on the server has its log here, and its worker's time also when it was cached", async () => {
    const project = new TestProject({
      ...BUSYBOX,
      'a.bst': runs('sleep 1; echo timed; echo only there >a'),
      'b.bst': runs('true', { 'build-depends': ['a.bst'] }),
    });
    await project.build('b.bst', remotely());
    project.emptyStore();
    expect((await project.build('b.bst', remotely())).execution).toMatchObject({ executed: 0 });
    expect((await readLogs(project.options({ targets: ['a.bst'] }))).logs[0].text).toMatch(/^timed$/m);
    const { stages, guesses } = await plan(project.options({ targets: ['a.bst'], shards: 1 }));
    expect([guesses.elements, stages[0][0].seconds >= 1]).toEqual([0, true]);
  });

  test('with too small a time budget, each run gets one job further', async () => {
    const project = new TestProject({
      ...BUSYBOX,
      'a.bst': runs('echo budget >a'),
      'b.bst': runs('cp /a b', { 'build-depends': ['a.bst'] }),
    });
    const runOnce = async () => {
      const { outcome, execution } = await project.build('b.bst', remotely({ timeBudget: 0.001 }));
      return [outcome, execution.executed];
    };
    expect([await runOnce(), await runOnce()]).toEqual([
      ['failure', 1],
      ['success', 1],
    ]);
  });

  test('a failing command is named with its last lines, and its log is kept', async () => {
    const project = new TestProject({
      ...BUSYBOX,
      'bad.bst': runs(['echo one', 'echo two >&2; exit 3', 'echo never']),
    });
    const { code, report } = await action(project, { targets: 'bad.bst', 'remote-execution': server() });
    expect([code, withStatus(report, 'failed')]).toEqual([1, ['bad.bst']]);
    const [here] = (await project.build('bad.bst')).errors;
    expect(report.errors).toEqual([{ ...here, hint: expect.stringContaining('shell --build bad.bst') }]);
    await project.build('bad.bst', remotely());
    expect((await readLogs(project.options({ targets: ['bad.bst'] }))).logs[0].text).toMatch(/^one\n[^]*^two\n/m);
  });

  test("it takes the servers from bst's configuration", async () => {
    const names = ['execution-service', 'storage-service', 'action-cache-service'];
    const services = Object.fromEntries(names.map((name) => [name, { url: server() }]));
    const project = new TestProject({ ...BUSYBOX, 'e.bst': runs('echo configured') }, { 'remote-execution': services });
    expect(await project.build('e.bst')).toMatchObject({ errors: [], execution: { executed: 1 } });
  });

  test('a cancelled build ends here and there', async () => {
    const sleep = sleeper(300);
    const project = new TestProject({ ...BUSYBOX, 'e.bst': runs(sleep.command) });
    const { child, done } = startCli(project, ['--remote-execution', server(), 'build', 'e.bst']);
    await sleep.started();
    child.kill('SIGINT');
    expect(await done).toMatchObject({ code: 130, stderr: expect.stringContaining('error[interrupted]') });
    await sleep.ended();
  });

  test('a lost connection is made again, and the build goes on', async () => {
    const [sleep, line] = [sleeper(4), await cuttableLine(server())];
    const project = new TestProject({ ...BUSYBOX, 'e.bst': runs(`${sleep.command}; echo done >out`) });
    const building = project.files('e.bst', { remoteExecution: line.url });
    await sleep.started();
    line.cut();
    expect(await building).toEqual({ out: 'done\n' });
  });
}
