import fs from 'node:fs';
import * as core from '@actions/core';
import { ActionsCache } from '../caches/actions/actions-cache.js';
import { messageOf } from '../diagnostics/caught.js';
import { renderCaches } from '../report/summary.js';
import { cacheLine, printable } from '../report/text.js';
import { Store } from '../store/store.js';
import { cacheSettings, readPostStepState } from './services.js';

/** The post step: if the main step was killed, saves its builds to the Actions cache. It never fails the job. */
export async function runPostStep(): Promise<number> {
  await saveWhatIsLeft().catch((error: unknown) => {
    core.warning(printable(`cannot save to the Actions cache: ${messageOf(error)}`));
  });
  return 0;
}

async function saveWhatIsLeft(): Promise<void> {
  const state = readPostStepState();
  const settings = state && cacheSettings(state);
  const saves = settings?.journal.read() ?? [];
  if (!state || !settings || saves.length === 0) return;
  const store = new Store(state.store);
  const cache = new ActionsCache(store, settings, ({ code, message }) => {
    core.warning(printable(message), { title: code });
  });
  try {
    await store.scratch.join();
    for (const save of saves) await cache.enqueue(save);
    const uses = await cache.finish();
    for (const use of uses) core.info(printable(cacheLine(use)));
    if (process.env.GITHUB_STEP_SUMMARY)
      fs.appendFileSync(process.env.GITHUB_STEP_SUMMARY, `${renderCaches(uses).join('\n\n')}\n`);
  } finally {
    await store.close();
  }
}
