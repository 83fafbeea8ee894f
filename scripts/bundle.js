// Rebuilds dist/ from src/. With a name, such as `cli`, it makes only that bundle. With `--stale`, it makes only
// those that are out of date.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import ncc from '@vercel/ncc';
import { inputsDigest, OUTPUTS, recordOutputs, staleOutputs } from './bundle-digests.js';
import { ENTRIES } from './bundle-entries.js';
import { markModules, unmarkModules } from './eager-modules.js';
import { SCHEMAS } from './schemas.js';
import { minifyWithMap } from './source-maps.js';

/** The bundles whose errors become diagnostics. */
const WITH_MAPS = ['cli', 'action', 'library'];

const tool = (name, ...args) => execFileSync(path.join('node_modules', '.bin', name), args, { stdio: 'inherit' });
const words = process.argv.slice(2);
const wanted = words.includes('--stale') ? staleOutputs('.') : words.length > 0 ? words : OUTPUTS;
if (wanted.length === 0) process.exit(0);

// The digest is taken first, so that an edit made during the build leaves the bundles stale.
const inputs = inputsDigest('.');

fs.rmSync('build', { recursive: true, force: true });
tool('tsc', '--sourceMap');
if (wanted.includes('page')) tool('tsc', '--project', 'src/page');

for (const name of wanted.filter((each) => each in ENTRIES)) {
  const folder = path.join('dist', name);
  const options = { quiet: true, cache: false, esm: true, license: 'licenses.txt', target: 'es2022' };
  const maps = { sourceMap: WITH_MAPS.includes(name), sourceMapRegister: false };
  // Without a base, ncc takes a path that the code puts together for files to bundle.
  const { code, map, assets } = await ncc(path.resolve('build', ENTRIES[name]), {
    ...options,
    ...maps,
    filterAssetBase: path.resolve('build'),
  });
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(folder, { recursive: true });
  const writeScript = (file, source, webpackMap, minifying) => {
    const minified = minifyWithMap(markModules(source), webpackMap, minifying);
    fs.writeFileSync(path.join(folder, file), unmarkModules(minified.code));
    if (minified.map) fs.writeFileSync(path.join(folder, `${file}.map`), minified.map);
  };
  // The names of the library's exported classes and functions are public.
  writeScript('index.js', code, map, { mangle: { keep_classnames: true, keep_fnames: true } });
  if (name === 'cli') fs.chmodSync(path.join(folder, 'index.js'), 0o755);
  // The folders hold gRPC's own `.proto` files, which serve only features that are switched off here.
  for (const [file, { source }] of Object.entries(assets).filter(([each]) => !/\/|\.map$/.test(each))) {
    if (file.endsWith('.js')) writeScript(file, String(source), assets[`${file}.map`]?.source.toString());
    else fs.writeFileSync(path.join(folder, file), source);
  }
}

if (wanted.includes('page')) fs.copyFileSync('src/page/style.css', 'dist/page/style.css');

if (wanted.includes('python')) {
  fs.rmSync('dist/python', { recursive: true, force: true });
  fs.cpSync('src/python/host', 'dist/python', { recursive: true, filter: (file) => !file.endsWith('__pycache__') });
}

// The post step is the same bundle, which goes by the name that it was started under.
if (wanted.includes('action')) fs.writeFileSync('dist/action/post.js', "import './index.js';\n");

if (wanted.includes('library')) {
  const flags = ['--silent', '--no-banner', '--no-check', '--export-referenced-types=false'];
  tool('dts-bundle-generator', ...flags, '--out-file', 'dist/library/index.d.ts', 'src/index.ts');
}

fs.rmSync('dist/schemas', { recursive: true, force: true });
fs.mkdirSync('dist/schemas', { recursive: true });
for (const [name, schema] of Object.entries(SCHEMAS))
  fs.writeFileSync(`dist/schemas/${name}.json`, `${JSON.stringify(schema, undefined, 2)}\n`);

recordOutputs('.', [...wanted, 'schemas'], inputs);
