import { setImmediate } from 'node:timers/promises';
import { TransferWindow } from '../../src/remote/transfer-window.js';

const MIB = 2 ** 20;

/** The most bytes that were under way at once. */
async function peakOf(roundTripMs, sizes) {
  const window = new TransferWindow(() => roundTripMs);
  let [now, peak] = [0, 0];
  const transfer = async (bytes) => {
    peak = Math.max(peak, (now += bytes));
    await setImmediate();
    now -= bytes;
  };
  await Promise.all(sizes.map((bytes) => window.run(bytes, () => transfer(bytes))));
  return peak / MIB;
}

test.each([
  [0, 6],
  [50, 25],
  [5000, 48],
])('at %i ms a round trip, %i MiB are under way', async (roundTripMs, expected) => {
  expect(await peakOf(roundTripMs, Array(100).fill(MIB))).toBe(expected);
});

test('a transfer that is larger than the window runs alone', async () => {
  expect(await peakOf(0, [MIB, 20 * MIB, MIB])).toBe(20);
});

test('a failed transfer leaves its room to the next', async () => {
  const window = new TransferWindow(() => 0);
  const failed = window.run(6 * MIB, () => Promise.reject(new Error('cut')));
  const next = window.run(6 * MIB, async () => 'done');
  await expect(failed).rejects.toThrow('cut');
  expect(await next).toBe('done');
});
