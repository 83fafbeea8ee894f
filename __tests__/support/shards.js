import { action } from './processes.js';
import { TestProject, withStatus } from './project.js';

/** Runs a plan as the workflow does. Each job has a store of its own. Gives what each built. */
export async function runStages(directory, stages, inputs, env) {
  const shard = async ({ elements }) => {
    const given = { ...inputs, directory, targets: JSON.stringify(elements, undefined, 2), deps: 'none' };
    const { code, report } = await action(new TestProject({}), given, env);
    expect([code, report.errors]).toEqual([0, []]);
    expect(report.warnings.filter(({ severity }) => severity !== 'notice')).toEqual([]);
    return withStatus(report, 'built');
  };
  const built = [];
  for (const stage of stages) built.push(...(await Promise.all(stage.map(shard))));
  return built;
}

export async function stagesOf(directory, inputs, env) {
  const given = { ...inputs, directory, command: 'plan', 'job-start': '1s' };
  return JSON.parse((await action(new TestProject({}), given, env)).outputs.stages);
}

/** The elements of each shard of a plan, by stage. */
export const shapeOf = ({ stages }) => stages.map((stage) => stage.map(({ elements }) => elements.join(' ')).sort());
