import type { Graph } from '../../graph/graph.js';
import { sum } from '../../host/collections.js';
import { availableAmong } from '../availability.js';
import { BuildTimes } from '../build-times.js';
import type { BuildServices } from '../services.js';
import type { Shard } from './planner.js';

export interface ShardProgress extends Shard {
  /** The shard's elements that no cache has. */
  readonly left: readonly string[];
  /** The sum of the recorded build times of its other elements. */
  readonly builtSeconds: number;
}

/** Returns how far each shard of an earlier plan has got, going by what the caches have. */
export async function progressOf(
  stages: readonly (readonly Shard[])[],
  graph: Graph,
  services: BuildServices,
): Promise<ShardProgress[][]> {
  const planned = new Set(stages.flat().flatMap(({ elements }) => elements));
  const times = await BuildTimes.of(services);
  const available = await availableAmong(
    graph.elements.filter(({ name }) => planned.has(name)),
    services,
  );
  const built = new Map([...available].map((element) => [element.name, times.recorded(element) ?? 0]));
  return stages.map((stage) =>
    stage.map((shard) => ({
      ...shard,
      left: shard.elements.filter((name) => !built.has(name)),
      builtSeconds: sum(shard.elements.map((name) => built.get(name) ?? 0)),
    })),
  );
}
