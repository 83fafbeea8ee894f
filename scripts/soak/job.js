// One job of the soak benchmark: a build on an empty store. It prints its report as JSON.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

const { code, folder, options, budget, seconds, outage } = JSON.parse(fs.readFileSync(process.argv[2], 'utf8'));
const load = (file) => import(pathToFileURL(path.join(code, file)));
const { buildWith } = await load('commands/build.js');
const { ActionsCache } = await load('caches/actions/actions-cache.js');
const { CacheFault } = await load('github/cache-transport.js');

function requireService() {
  const now = performance.now() / 1000;
  if (outage && now > outage.from && now < outage.to) throw new CacheFault('the service is away');
}

/** The Actions cache's rules on a folder: a key is written once, and a prefix finds the newest entry. */
const transport = {
  async restore(prefix, into) {
    requireService();
    const key = fs.readdirSync(folder).findLast((each) => each.startsWith(prefix));
    if (key) linkFiles(path.join(folder, key), path.join(into, 'entry'));
    return key;
  },
  async save(key, from) {
    if (await this.exists(key)) return false;
    linkFiles(path.join(from, 'entry'), path.join(from, 'copy'));
    fs.renameSync(path.join(from, 'copy'), path.join(folder, key));
    return true;
  },
  async exists(key) {
    requireService();
    return fs.existsSync(path.join(folder, key));
  },
  settle: async () => undefined,
};

function linkFiles(from, to) {
  fs.mkdirSync(to);
  for (const name of fs.readdirSync(from)) fs.linkSync(path.join(from, name), path.join(to, name));
}

/** The commands take no time, so the cache is told each element's made-up time. */
class TimedCache extends ActionsCache {
  enqueue(save, element) {
    return super.enqueue(
      { ...save, timing: save.timing && { ...save.timing, seconds: seconds[element.name] } },
      element,
    );
  }
}

const settings = { transport, workingFolder: `${folder}-transfers`, refs: ['main'], budget, outageSeconds: 60 };
const services = budget ? { openCache: (store, warn) => new TimedCache(store, settings, warn) } : {};
const { errors, warnings, elements } = await buildWith(options, services);
const shown = elements.map(({ name, spans, artifactDigest }) => ({ name, spans, artifactDigest }));
console.log(JSON.stringify({ errors, warnings, elements: shown }));
