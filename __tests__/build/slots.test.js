import { setImmediate } from 'node:timers/promises';
import { Slots } from '../../src/build/slots.js';

/** Tasks that run until the test ends them. `running` has the number of jobs that each was given. */
function tasksIn(slots) {
  const [running, ends] = [{}, {}];
  const add = (name, urgency, least = 0, most = least) => {
    const task = (jobs) => new Promise((resolve) => ([running[name], ends[name]] = [jobs, resolve]));
    slots.run(urgency, task, { least, most });
  };
  const settled = () => setImmediate().then(() => setImmediate(running));
  const end = (name) => {
    delete running[name];
    ends[name]();
    return settled();
  };
  return { add, settled, end };
}

test('a task that waits for jobs is not overtaken by less urgent ones that need fewer', async () => {
  const { add, settled, end } = tasksIn(new Slots(4, 4));
  add('first', 0, 2);
  await settled();
  add('large', 9, 4);
  add('small', 1, 1);
  add('jobless', 0);
  expect(await settled()).toEqual({ first: 2, jobless: 0 });
  expect(await end('first')).toEqual({ large: 4, jobless: 0 });
  expect(await end('large')).toEqual({ small: 1, jobless: 0 });
});

test('a free slot goes to the most urgent task', async () => {
  const { add, settled, end } = tasksIn(new Slots(1));
  for (const urgency of [1, 3, 2]) add(`task${urgency}`, urgency);
  expect(await settled()).toEqual({ task3: 0 });
  expect(await end('task3')).toEqual({ task2: 0 });
});

test.each([
  ['alone gets the most that it can use', 4, [[2, 6]], { 0: 6 }],
  ['beside one that needs no jobs gets the most', 4, [[2, 6], []], { 0: 6, 1: 0 }],
  [
    'with a rival gets the least, and the rival gets the rest',
    4,
    [
      [2, 8],
      [2, 8],
    ],
    { 0: 2, 1: 6 },
  ],
  [
    'in the last slot gets the most, as its rival cannot start',
    1,
    [
      [2, 8],
      [2, 8],
    ],
    { 0: 8 },
  ],
])('of 8 jobs, a task %s', async (_, slots, demands, expected) => {
  const { add, settled } = tasksIn(new Slots(slots, 8));
  demands.forEach((demand, index) => add(index, -index, ...demand));
  expect(await settled()).toEqual(expected);
});
