import fc from 'fast-check';
import { planShards } from '../../src/build/shards/planner.js';
import { shapeOf } from '../support/shards.js';

const LIMITS = { shards: 4, stages: 8, startSeconds: 60, jobSeconds: Infinity };
const task = (name, seconds, ...needs) => ({ name, seconds, needs });

describe('the planner', () => {
  const graphs = fc
    .array(fc.tuple(fc.nat(4000), fc.array(fc.nat(), { maxLength: 3 })), { maxLength: 25 })
    .map((rows) =>
      rows.map(([seconds, needs], n) => task(String(n), seconds, ...new Set(n ? needs.map((each) => each % n) : []))),
    );
  const limits = fc.record({
    shards: fc.integer({ min: 1, max: 6 }),
    stages: fc.integer({ min: 1, max: 8 }),
    startSeconds: fc.nat(100),
  });

  test('no stage is larger than a matrix can be', () => {
    const tasks = Array.from({ length: 300 }, (_, n) => task(String(n), 1000));
    const { stages } = planShards(tasks, { ...LIMITS, shards: 1000, stages: 1 });
    expect(stages.map((stage) => stage.length)).toEqual([256]);
  });

  test('puts each task in one shard, after all that it needs, within the limits', () => {
    const holds = (tasks, given) => {
      const { stages, seconds, leastSeconds } = planShards(tasks, { ...LIMITS, ...given });
      const done = new Set();
      for (const stage of stages) {
        expect(stage.length).toBeLessThanOrEqual(given.shards);
        for (const { elements } of stage)
          for (const [position, name] of elements.entries())
            expect(
              tasks[name].needs
                .map(String)
                .filter((need) => !done.has(need) && !elements.slice(0, position).includes(need)),
            ).toEqual([]);
        for (const name of stage.flatMap(({ elements }) => elements)) done.add(name);
      }
      expect(
        stages
          .flat()
          .flatMap(({ elements }) => elements)
          .sort(),
      ).toEqual(tasks.map(({ name }) => name).sort());
      expect(stages.length).toBeLessThanOrEqual(given.stages);
      expect(seconds).toBeGreaterThanOrEqual(leastSeconds);
      expect(seconds).toBeLessThanOrEqual(tasks.reduce((total, each) => total + each.seconds, given.startSeconds));
    };
    fc.assert(fc.property(graphs, limits, holds), { numRuns: Number(process.env.PROPERTY_RUNS ?? 25) });
  });

  const FAN = [task('cc', 600), task('a', 900, 0), task('b', 500, 0), task('c', 400, 0), task('image', 100, 1, 2, 3)];

  test('balances by time, and uses no job that gains nothing', () => {
    const result = planShards(FAN, LIMITS);
    expect([shapeOf(result), result.seconds]).toEqual([[['cc'], ['a', 'b c'], ['image']], 1780]);
  });

  test('makes one job where starting more costs more than it saves', () => {
    expect(shapeOf(planShards(FAN, { ...LIMITS, startSeconds: 500 }))).toEqual([['cc a b c image']]);
  });

  test('starts another job, however small the overrun would be', () => {
    const chain = [task('a', 100), task('b', 100, 0)];
    expect(shapeOf(planShards(chain, { ...LIMITS, jobSeconds: 199 }))).toEqual([['a'], ['b']]);
  });

  test('cuts a chain that is too long for one job', () => {
    const chain = [task('a', 100), task('b', 100, 0), task('c', 100, 1), task('d', 100, 2)];
    expect(shapeOf(planShards(chain, { ...LIMITS, jobSeconds: 250 }))).toEqual([['a b'], ['c d']]);
  });
});
