// When the Actions cache is called: the circuit breaker, the batches and the retries.
import { jest } from '@jest/globals';
import { BatchScheduler } from '../../src/caches/actions/batch-scheduler.js';
import { CircuitBreaker } from '../../src/caches/actions/circuit-breaker.js';
import { RetryingTransport } from '../../src/caches/actions/retrying-transport.js';
import { CacheFault } from '../../src/github/cache-transport.js';

const MINUTE = 60_000;
afterEach(() => jest.restoreAllMocks());

describe('the circuit breaker', () => {
  let now, warnings, breaker;
  beforeEach(() => {
    [now, warnings] = [MINUTE, []];
    jest.spyOn(Date, 'now').mockImplementation(() => now);
    breaker = new CircuitBreaker(
      (warning) => warnings.push(warning),
      ({ message }) => message === 'local',
    );
  });
  const fail = (direction, message = 'down') => breaker.guarded(direction, () => Promise.reject(new Error(message)));
  const succeed = (direction) => breaker.guarded(direction, async () => 'done');

  test.each([
    ['save', 'done', 'not saved to after a fault: down'],
    ['restore', undefined, 'switched off after a fault: down'],
  ])('after a failed %s, saves pause and a restore gives %s', async (direction, restored, note) => {
    await fail(direction);
    expect([await succeed('save'), await succeed('restore'), breaker.note]).toEqual([undefined, restored, note]);
    expect(warnings).toMatchObject([{ message: `the Actions cache is ${note}` }]);
    expect(breaker.pauseCheck('save')).toThrow(note);
    now += MINUTE;
    expect([await succeed('save'), breaker.note]).toEqual(['done', `${note}; tried again later`]);
    expect(breaker.pauseCheck('save')).not.toThrow();
  });

  test('doubles its pause up to a quarter of an hour, and tells only of the first fault', async () => {
    const pauses = [];
    for (let fault = 0; fault < 6; fault++) {
      // Calls that were running together count as one fault.
      await Promise.all([fail('save', `fault ${fault}`), fail('save')]);
      const start = now;
      while (breaker.isPaused('save')) now += MINUTE;
      pauses.push((now - start) / MINUTE);
    }
    expect(pauses).toEqual([1, 2, 4, 8, 15, 15]);
    expect([warnings.length, breaker.note]).toEqual([1, expect.stringContaining('fault 0')]);
  });

  test("passes on this machine's errors, and does not pause for them", async () => {
    await expect(fail('restore', 'local')).rejects.toThrow('local');
    expect([await succeed('save'), breaker.note, warnings]).toEqual(['done', undefined, []]);
  });
});

describe('batches', () => {
  let timers, cleared, send, batches;
  beforeEach(() => {
    timers = jest.spyOn(globalThis, 'setTimeout').mockReturnValue('timer');
    cleared = jest.spyOn(globalThis, 'clearTimeout').mockReturnValue();
    send = jest.fn(async () => {});
    batches = new BatchScheduler(send);
  });

  test('are ever further apart, and requests share the one that is scheduled', async () => {
    for (let batch = 0; batch < 5; batch++) {
      const ended = [batches.request(), batches.request()];
      timers.mock.calls.at(-1)[0]();
      await Promise.all(ended);
    }
    expect(timers.mock.calls.map(([, milliseconds]) => milliseconds / 1000)).toEqual([5, 20, 80, 300, 300]);
    expect(send.mock.calls.flat()).toEqual(Array(5).fill(false));
  });

  test('start at a flush only if one is scheduled, and always at the end', async () => {
    await batches.flush();
    void batches.request();
    await batches.flush();
    expect(cleared).toHaveBeenCalledWith('timer');
    await batches.finish();
    expect(send.mock.calls.flat()).toEqual([false, true]);
  });

  test('that fail end the wait of their requests, and are reported at the end', async () => {
    send.mockRejectedValue(new Error('broken'));
    const ended = batches.request();
    timers.mock.calls[0][0]();
    await ended;
    await expect(batches.finish()).rejects.toThrow('broken');
  });
});

test.each([
  ['an outage', new CacheFault('reset'), true, 'answer'],
  ['an outage before the first answer', new CacheFault('reset'), false, 'answer'],
  ['a refusal', new CacheFault('403'), true, '403'],
  ["this machine's error", new Error('local'), true, 'local'],
])('a call that meets %s gives the outcome', async (_, error, hasAnswered, outcome) => {
  const service = { exists: jest.fn(async () => 'answer') };
  const transport = new RetryingTransport(service, 60);
  if (hasAnswered) await transport.exists('key');
  service.exists.mockRejectedValueOnce(error);
  expect(await transport.exists('key').catch(({ message }) => message)).toBe(outcome);
});

test.each([
  [60, 4],
  [0, 1],
])('with a time-out of %i s, a service that never answers gets at most %i attempts', async (seconds, attempts) => {
  const service = { exists: jest.fn().mockRejectedValue(new CacheFault('reset')) };
  await expect(new RetryingTransport(service, seconds).exists('key')).rejects.toThrow('reset');
  expect(service.exists.mock.calls.length).toBeLessThanOrEqual(attempts);
});
