// The schemas of the protobuf messages that the store holds: the Remote Execution API's `Directory`, and BuildStream's
// `Artifact` and `Source`. They list only the fields that Compositor uses, named as in the .proto files.
import type { Schema } from './protobuf.js';

/** The layout of `NodeProperty`, `Platform.Property` and `Command.EnvironmentVariable`. */
export const NAME_AND_VALUE = { name: [1, 'string'], value: [2, 'string'] } as const satisfies Schema;

const FILE_NODE = {
  name: [1, 'string'],
  digest: [2, 'digest', 'required'],
  isExecutable: [4, 'bool'],
} as const satisfies Schema;

const DIRECTORY_NODE = { name: [1, 'string'], digest: [2, 'digest', 'required'] } as const satisfies Schema;

const SYMLINK_NODE = { name: [1, 'string'], target: [2, 'string'] } as const satisfies Schema;

export const DIRECTORY = {
  files: [1, FILE_NODE, 'repeated'],
  directories: [2, DIRECTORY_NODE, 'repeated'],
  symlinks: [3, SYMLINK_NODE, 'repeated'],
  nodeProperties: [5, { properties: [1, NAME_AND_VALUE, 'repeated'] }],
} as const satisfies Schema;

export const ARTIFACT = {
  version: [1, 'int'],
  buildSuccess: [2, 'bool'],
  buildError: [3, 'string'],
  strongKey: [5, 'string'],
  weakKey: [6, 'string'],
  files: [8, 'digest'],
  buildDeps: [9, { projectName: [1, 'string'], elementName: [2, 'string'], cacheKey: [3, 'string'] }, 'repeated'],
  publicData: [10, 'digest'],
  logs: [11, { name: [1, 'string'], digest: [2, 'digest', 'required'] }, 'repeated'],
  /** YAML with the environment and the sandbox configuration. */
  lowDiversityMeta: [14, 'digest'],
  /** YAML with the variables. */
  highDiversityMeta: [15, 'digest'],
  strictKey: [16, 'string'],
} as const satisfies Schema;

/** All of an element's sources, staged into one tree. */
export const SOURCE = { files: [2, 'digest', 'required'] } as const satisfies Schema;
