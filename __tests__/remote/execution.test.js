import { promisify } from 'node:util';
import { Server, ServerCredentials, status } from '@grpc/grpc-js';
import { Connection } from '../../src/remote/connection.js';
import { Operation } from '../../src/remote/execution.js';
import { EXECUTE_RESPONSE, OPERATION } from '../../src/remote/messages.js';
import { digestOf } from '../../src/store/digest.js';
import { encode } from '../../src/store/protobuf.js';

const same = (bytes) => bytes;
const ended = (response) =>
  encode(OPERATION, { name: 'operation', done: true, response: { value: encode(EXECUTE_RESPONSE, response) } });
const EXIT_CODE = 7;

/** Runs an action on a server that ends the first operation with a status, and any other with a result. */
async function runAfter(code) {
  const server = new Server();
  let calls = 0;
  const answer = (call) => {
    call.write(ended(calls++ === 0 ? { status: { code } } : { result: { exitCode: EXIT_CODE } }));
    call.end();
  };
  server.register('/build.bazel.remote.execution.v2.Execution/Execute', answer, same, same, 'serverStream');
  const port = await promisify(server.bindAsync).call(server, '127.0.0.1:0', ServerCredentials.createInsecure());
  const spec = { url: `http://127.0.0.1:${port}`, instanceName: '', credentials: {} };
  const connection = new Connection(spec, { retries: 0, stallSeconds: 10 });
  try {
    return await new Operation(connection, digestOf(Buffer.from('action')), {
      skipCache: false,
      queueSeconds: 10,
    }).run();
  } finally {
    connection.close();
    server.forceShutdown();
  }
}

test('a job that the server could not start is sent again', async () => {
  expect((await runAfter(status.UNAVAILABLE)).exitCode).toBe(EXIT_CODE);
});

test.each(['CANCELLED', 'INTERNAL', 'DEADLINE_EXCEEDED'])('a job that ended as %s is not', async (name) => {
  await expect(runAfter(status[name])).rejects.toThrow(name);
});
