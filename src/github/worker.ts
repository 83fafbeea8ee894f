// The child process that `runWorker` starts. It makes one transfer in the current folder, and prints the result.
import { subscribe } from 'node:diagnostics_channel';
import type { ClientRequest, IncomingMessage } from 'node:http';
import { messageOf } from '../diagnostics/caught.js';
import { ENTRY_FOLDER } from './cache-transport.js';
import type { WorkerTask } from './worker-process.js';

const TASKS: Record<WorkerTask, (name: string) => Promise<unknown>> = {
  save: async (key) => (await import('@actions/cache')).saveCache([ENTRY_FOLDER], key),
  restore: async (key) => (await import('@actions/cache')).restoreCache([ENTRY_FOLDER], key, [key]),
  look: async (key) => (await import('@actions/cache')).restoreCache([ENTRY_FOLDER], key, [key], { lookupOnly: true }),
  upload: async (file) =>
    (await import('@actions/artifact')).default.uploadArtifact(file, [file], '.', { skipArchive: true }),
};

const [task, name = ''] = process.argv.slice(2);

// Print the HTTP status of each failed download, because the library hides it. It treats the body of an error response
// as the archive, which then looks damaged. For Azure it first sends HEAD, and its error for that has no status.
subscribe('http.client.response.finish', (message) => {
  const {
    request,
    response: { statusCode = 0, headers },
  } = message as { request: ClientRequest; response: IncomingMessage };
  const wait = headers['retry-after'] === undefined ? '' : `; the rate limit will reset in ${headers['retry-after']} s`;
  if (['GET', 'HEAD'].includes(request.method) && statusCode >= 400)
    process.stdout.write(`\n::warning::the server responded with ${statusCode}${wait}\n`);
});

let report: string;
try {
  report = `result ${JSON.stringify((await TASKS[task as WorkerTask](name)) ?? null)}`;
} catch (error) {
  report = `::error::${messageOf(error).replaceAll('\n', ' ')}`;
}
// Exit explicitly, because the library's idle connections would keep the process alive.
process.stdout.write(`\n${report}\n`, () => process.exit());
