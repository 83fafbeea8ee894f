// The gRPC methods that Compositor calls, each with the schemas of its request and its response. The schemas list only
// the fields that Compositor uses, named as in the .proto files.
import { DIGEST, type Schema } from '../store/protobuf.js';
import { ACTION_RESULT, OPERATION, STATUS } from './messages.js';

export interface Method {
  readonly path: string;
  readonly request: Schema;
  readonly response: Schema;
}

const EXECUTION_API = '/build.bazel.remote.execution.v2';
const CAS = `${EXECUTION_API}.ContentAddressableStorage`;
const ASSET_API = '/build.bazel.remote.asset.v1';

export const GET_CAPABILITIES = {
  path: `${EXECUTION_API}.Capabilities/GetCapabilities`,
  request: { instanceName: [1, 'string'] },
  response: { cacheCapabilities: [1, { maxBatchTotalSizeBytes: [4, 'int'] }] },
} as const satisfies Method;

export const FIND_MISSING_BLOBS = {
  path: `${CAS}/FindMissingBlobs`,
  request: { instanceName: [1, 'string'], blobDigests: [2, 'digest', 'repeated'] },
  // These hashes are only compared with the request's, so they need not be checked as a 'digest' is.
  response: { missingBlobDigests: [2, DIGEST, 'repeated'] },
} as const satisfies Method;

export const BATCH_UPDATE_BLOBS = {
  path: `${CAS}/BatchUpdateBlobs`,
  request: { instanceName: [1, 'string'], requests: [2, { digest: [1, 'digest'], data: [2, 'bytes'] }, 'repeated'] },
  response: { responses: [1, { status: [2, STATUS] }, 'repeated'] },
} as const satisfies Method;

export const BATCH_READ_BLOBS = {
  path: `${CAS}/BatchReadBlobs`,
  request: { instanceName: [1, 'string'], digests: [2, 'digest', 'repeated'] },
  response: {
    responses: [1, { digest: [1, 'digest', 'required'], data: [2, 'bytes'], status: [3, STATUS] }, 'repeated'],
  },
} as const satisfies Method;

export const GET_TREE = {
  path: `${CAS}/GetTree`,
  request: { instanceName: [1, 'string'], rootDigest: [2, 'digest'] },
  // The `Directory` messages are read as bytes, because their digests depend on the exact encoding.
  response: { directories: [1, 'bytes', 'repeated'] },
} as const satisfies Method;

export const BYTE_STREAM_READ = {
  path: '/google.bytestream.ByteStream/Read',
  request: { resourceName: [1, 'string'], readOffset: [2, 'int'] },
  response: { data: [10, 'bytes'] },
} as const satisfies Method;

export const BYTE_STREAM_WRITE = {
  path: '/google.bytestream.ByteStream/Write',
  request: { resourceName: [1, 'string'], writeOffset: [2, 'int'], finishWrite: [3, 'bool'], data: [10, 'bytes'] },
  response: { committedSize: [1, 'int'] },
} as const satisfies Method;

export const GET_ACTION_RESULT = {
  path: `${EXECUTION_API}.ActionCache/GetActionResult`,
  request: { instanceName: [1, 'string'], actionDigest: [2, 'digest'] },
  response: ACTION_RESULT,
} as const satisfies Method;

export const UPDATE_ACTION_RESULT = {
  path: `${EXECUTION_API}.ActionCache/UpdateActionResult`,
  request: { instanceName: [1, 'string'], actionDigest: [2, 'digest'], actionResult: [3, ACTION_RESULT] },
  response: ACTION_RESULT,
} as const satisfies Method;

export const EXECUTE = {
  path: `${EXECUTION_API}.Execution/Execute`,
  request: { instanceName: [1, 'string'], skipCacheLookup: [3, 'bool'], actionDigest: [6, 'digest'] },
  response: OPERATION,
} as const satisfies Method;

export const WAIT_EXECUTION = {
  path: `${EXECUTION_API}.Execution/WaitExecution`,
  request: { name: [1, 'string'] },
  response: OPERATION,
} as const satisfies Method;

export const CANCEL_OPERATION = {
  path: '/google.longrunning.Operations/CancelOperation',
  request: { name: [1, 'string'] },
  response: {},
} as const satisfies Method;

export const FETCH_BLOB = {
  path: `${ASSET_API}.Fetch/FetchBlob`,
  request: { instanceName: [1, 'string'], uris: [4, 'string', 'repeated'] },
  response: { status: [1, STATUS], blobDigest: [5, 'digest'] },
} as const satisfies Method;

export const PUSH_BLOB = {
  path: `${ASSET_API}.Push/PushBlob`,
  request: {
    instanceName: [1, 'string'],
    uris: [2, 'string', 'repeated'],
    blobDigest: [5, 'digest'],
    referencesBlobs: [6, 'digest', 'repeated'],
    referencesDirectories: [7, 'digest', 'repeated'],
  },
  response: {},
} as const satisfies Method;

// The methods for directories have the same field numbers. Their .proto calls `blobDigest` `root_directory_digest`.
export const FETCH_DIRECTORY = { ...FETCH_BLOB, path: `${ASSET_API}.Fetch/FetchDirectory` } satisfies Method;
export const PUSH_DIRECTORY = { ...PUSH_BLOB, path: `${ASSET_API}.Push/PushDirectory` } satisfies Method;
