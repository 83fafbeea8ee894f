import fs from 'node:fs';
import path from 'node:path';
import { failure } from '../diagnostics/diagnostic.js';
import type { NetworkSettings } from '../network/retries.js';
import { runWorker } from './worker-process.js';

/** Uploads one file as a workflow artifact, unzipped and under its own name, and returns the artifact's URL. */
export async function uploadWorkflowArtifact(file: string, network: NetworkSettings): Promise<string> {
  const name = path.basename(file);
  const { result, errors } = await runWorker('upload', name, path.dirname(file), {
    ...network,
    bytes: fs.statSync(file).size,
  });
  const { id } = (result ?? {}) as { id?: number };
  if (id === undefined)
    throw failure('publish-failed', `cannot upload the workflow artifact ${name}: ${errors[0] ?? ''}`);
  const { GITHUB_SERVER_URL = '', GITHUB_REPOSITORY = '', GITHUB_RUN_ID = '' } = process.env;
  return `${GITHUB_SERVER_URL}/${GITHUB_REPOSITORY}/actions/runs/${GITHUB_RUN_ID}/artifacts/${id}`;
}
