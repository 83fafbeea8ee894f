// A simulation: plans a cold build of freedesktop-sdk's real graph with made-up build times, and builds nothing.
//   npm run bundle -- cli && node scripts/simulate-shards.js FOLDER      (FOLDER is what ../shared/real-projects/setup made)
import path from 'node:path';
import { planShards } from '../build/build/shards/planner.js';
import { tasksOf } from '../build/build/shards/tasks.js';
import { inSession } from '../build/session/in-session.js';
import { fullScope } from '../build/elements/scope.js';
import { enterOffline, REAL_PROJECTS } from './real-projects.js';

const [MINUTE, HOUR] = [60, 3600];
const SEEDS = [1, 2, 3, 4, 5];
const LONG = /(^|[/:])(llvm|rust|gcc)(-stage\d|-base)?\.bst$/;

const folder = enterOffline();
const { targets } = REAL_PROJECTS['freedesktop-sdk'];
const options = { directory: path.join(folder, 'freedesktop-sdk'), config: path.join(folder, 'user.conf') };
const { elements, errors } = await inSession(options, {}, async (session) => ({
  elements: fullScope((await session.loadReadOnly({ targets })).graph.targets),
}));
if (errors.length > 0) throw new Error(errors[0].message);
const isLong = ({ name, kind }) => LONG.test(name) && !['filter', 'stack', 'compose'].includes(kind);

function timesFor(seed) {
  let state = seed * 0x9e3779b1;
  const uniform = () => ((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) + 0.5) / 2 ** 32;
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return (element) => (isLong(element) ? HOUR * (1 + uniform()) : MINUTE * Math.exp(normal()));
}

/** Each job gets every nth element, and builds all that those need by itself. */
function roundRobin(tasks, shards) {
  const jobs = Array.from({ length: shards }, (_, shard) => {
    const built = new Set([...tasks.keys()].filter((position) => position % shards === shard));
    for (const position of built) for (const need of tasks[position].needs) built.add(need);
    return [...built];
  });
  const seconds = Math.max(
    ...jobs.map((job) => job.reduce((total, position) => total + tasks[position].seconds, MINUTE)),
  );
  return { seconds, builds: jobs.flat().length };
}

console.log(
  `A simulation of ${elements.length} elements. The long ones: ${elements
    .filter(isLong)
    .map(({ name }) => name)
    .join(' ')}\n`,
);
console.log(
  '| Shards | Lower bound | Plan | Times the bound (worst) | Round-robin | Its builds | Planning |\n|---|---|---|---|---|---|---|',
);
const graphs = SEEDS.map((seed) => tasksOf(elements, timesFor(seed)));
for (const shards of [4, 16, 64]) {
  const runs = graphs.map((tasks) => {
    const started = performance.now();
    const plan = planShards(tasks, { shards, stages: 8, startSeconds: MINUTE, jobSeconds: 6 * HOUR });
    return { plan, planning: (performance.now() - started) / 1000, chunks: roundRobin(tasks, shards) };
  });
  const mean = (of) => runs.reduce((total, run) => total + of(run) / runs.length, 0);
  const hours = (of) => `${(mean(of) / HOUR).toFixed(1)} h`;
  const ratioOf = ({ plan }) => plan.seconds / plan.leastSeconds;
  const cells = [
    shards,
    hours(({ plan }) => plan.leastSeconds),
    hours(({ plan }) => plan.seconds),
    `${mean(ratioOf).toFixed(2)} (${Math.max(...runs.map(ratioOf)).toFixed(2)})`,
    hours(({ chunks }) => chunks.seconds),
    Math.round(mean(({ chunks }) => chunks.builds)),
    `${mean(({ planning }) => planning).toFixed(1)} s`,
  ];
  console.log(`| ${cells.join(' | ')} |`);
}
