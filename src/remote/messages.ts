// The schemas of the Remote Execution API's messages about actions, and of the Google types that they use. They list
// only the fields that Compositor uses, named as in the .proto files. methods.ts has the requests and responses.
import { NAME_AND_VALUE } from '../store/messages.js';
import type { Decoded, Schema } from '../store/protobuf.js';

export const STATUS = { code: [1, 'int'], message: [2, 'string'] } as const satisfies Schema;
export type Status = Decoded<typeof STATUS>;

export const TIMESTAMP = { seconds: [1, 'int'], nanos: [2, 'int'] } as const satisfies Schema;

export const ANY = { typeUrl: [1, 'string'], value: [2, 'bytes'] } as const satisfies Schema;

const PLATFORM = { properties: [1, NAME_AND_VALUE, 'repeated'] } as const satisfies Schema;

export const COMMAND = {
  arguments: [1, 'string', 'repeated'],
  environmentVariables: [2, NAME_AND_VALUE, 'repeated'],
  platform: [5, PLATFORM],
  workingDirectory: [6, 'string'],
  outputPaths: [7, 'string', 'repeated'],
  outputDirectoryFormat: [9, 'int'],
} as const satisfies Schema;

export const ACTION = {
  commandDigest: [1, 'digest'],
  inputRootDigest: [2, 'digest'],
  platform: [10, PLATFORM],
} as const satisfies Schema;

const EXECUTED_ACTION_METADATA = {
  workerStartTimestamp: [3, TIMESTAMP],
  workerCompletedTimestamp: [4, TIMESTAMP],
  executionStartTimestamp: [7, TIMESTAMP],
  executionCompletedTimestamp: [8, TIMESTAMP],
} as const satisfies Schema;

const OUTPUT_DIRECTORY = {
  path: [1, 'string'],
  treeDigest: [3, 'digest'],
  rootDirectoryDigest: [5, 'digest'],
} as const satisfies Schema;

export const ACTION_RESULT = {
  outputFiles: [2, { path: [1, 'string'], digest: [2, 'digest'] }, 'repeated'],
  outputDirectories: [3, OUTPUT_DIRECTORY, 'repeated'],
  exitCode: [4, 'int'],
  stdoutRaw: [5, 'bytes'],
  stdoutDigest: [6, 'digest'],
  stderrRaw: [7, 'bytes'],
  stderrDigest: [8, 'digest'],
  executionMetadata: [9, EXECUTED_ACTION_METADATA],
} as const satisfies Schema;
export type ActionResult = Decoded<typeof ACTION_RESULT>;

/** Both fields hold `Directory` messages. They are read as bytes, because their digests depend on the exact encoding. */
export const TREE = { root: [1, 'bytes'], children: [2, 'bytes', 'repeated'] } as const satisfies Schema;

export const OPERATION = {
  name: [1, 'string'],
  /** Holds an `EXECUTE_OPERATION_METADATA`. */
  metadata: [2, ANY],
  done: [3, 'bool'],
  error: [4, STATUS],
  /** Holds an `EXECUTE_RESPONSE`. */
  response: [5, ANY],
} as const satisfies Schema;

export const EXECUTE_OPERATION_METADATA = { stage: [1, 'int'] } as const satisfies Schema;

export const EXECUTE_RESPONSE = { result: [1, ACTION_RESULT], status: [3, STATUS] } as const satisfies Schema;
