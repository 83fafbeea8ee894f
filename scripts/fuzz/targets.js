// The parsers to fuzz, each with inputs to start from. `run` may throw only what `isExpected` allows.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import fastGlob from 'fast-glob';

const load = (file) => import(pathToFileURL(path.resolve(process.env.FUZZ_CODE ?? 'build', file)));
const texts = (...list) => list.map((text) => Buffer.from(text));
const { DiagnosticError } = await load('diagnostics/diagnostic.js');
const isDiagnostic = (error) => error instanceof DiagnosticError;

async function archives(format, folder) {
  const [{ readArchive }, { Store }] = await Promise.all([load('sources/archives.js'), load('store/store.js')]);
  execFileSync('python3', ['__tests__/slow/archives/make.py', folder, '0', '200']);
  const seeds = fastGlob.sync(`${folder}/*.${format}`).map((file) => fs.readFileSync(file));
  const [file, store] = [path.join(folder, 'input'), new Store(path.join(folder, 'store'))];
  // Nothing is stored, so a sparse file of any size costs no disk.
  const digest = { hash: '0'.repeat(64), size: 0 };
  store.blobs.draft = () => ({ write() {}, discard() {}, finish: () => digest });
  store.blobs.addStream = async (chunks) => {
    for await (const chunk of chunks) void chunk;
    return digest;
  };
  return {
    seeds: seeds.filter(({ length }) => length < 30_000),
    // A header with a wrong checksum ends a tar file, so most mutations would reach no further.
    repair(bytes) {
      for (let at = 0; format === 'tar' && at + 512 <= bytes.length; at += 512) {
        if (bytes.toString('latin1', at + 257, at + 262) !== 'ustar') continue;
        const total = bytes
          .fill(' ', at + 148, at + 156)
          .subarray(at, at + 512)
          .reduce((sum, byte) => sum + byte, 0);
        bytes.write(`${total.toString(8).padStart(6, '0')}\0`, at + 148);
      }
    },
    async run(bytes) {
      fs.writeFileSync(file, bytes);
      (await readArchive(file, { format, baseDir: bytes.length % 2 ? '*' : '' }, { store })).encode();
    },
    // `readArchive` words any error as a fault of the archive, so a bug of ours shows only in the message.
    isExpected: (error) =>
      isDiagnostic(error) && !/must exist|undefined|call stack|not a function|out of range/.test(error.message),
  };
}

export const TARGETS = {
  async yaml() {
    const [{ parseDocument }, { TextFile }] = await Promise.all([
      load('document/parse.js'),
      load('document/text-file.js'),
    ]);
    const files = fastGlob.sync(['examples/**/*.{bst,conf,yml}', 'action.yml']);
    const run = (bytes) => parseDocument(TextFile.decode({ name: 'fuzz' }, bytes)).plain();
    return { seeds: files.map((file) => fs.readFileSync(file)), run, isExpected: isDiagnostic };
  },

  async conditions() {
    const [{ isSatisfied }, syntax] = await Promise.all([
      load('document/expression.js'),
      load('document/expression-syntax.js'),
    ]);
    const options = new Map(Object.entries({ debug: true, arch: 'x86_64', flags: ['a', 'b'] }));
    return {
      seeds: texts(
        'not (debug or arch != "arm") and "a" in flags',
        "arch not in ['arm', ('x86', 1, -2.5)] and 1 < flags | length <= 2",
        'arch.startswith(("arm", "x86")) if missing is defined else arch ~ "-\\x41" == none',
      ),
      run: (bytes) => isSatisfied(syntax.parseExpression(bytes.toString()), options),
      isExpected: (error) => error instanceof syntax.ExpressionError,
    };
  },

  async protobuf() {
    const [{ Tree }, artifact] = await Promise.all(
      ['tree', 'artifact-message'].map((name) => load(`store/${name}.js`)),
    );
    const file = { type: 'file', digest: { hash: 'a'.repeat(64), size: 300 }, executable: true };
    const tree = Tree.of(
      new Map(Object.entries({ file, link: { type: 'symlink', target: 'file' }, folder: Tree.EMPTY })),
    );
    const run = (bytes) => {
      if (bytes.length % 2) artifact.decodeArtifact(bytes);
      else
        Tree.stored(
          tree.digest,
          () => bytes,
          () => Tree.EMPTY,
        ).encode();
    };
    return { seeds: [Buffer.from(tree.encode())], run, isExpected: isDiagnostic };
  },

  async elf() {
    const { readElf } = await load('image/elf.js');
    // As the store's own reader does, it refuses a position that no file can have.
    const reader = (bytes) => (offset, length) => {
      if (!Number.isSafeInteger(offset) || offset < 0) throw new RangeError('no such position');
      return bytes.subarray(offset, offset + length);
    };
    const seeds = ['/usr/bin/true', '/usr/bin/env'].map((file) => fs.readFileSync(file));
    return { seeds, mostPosition: 2000, run: (bytes) => readElf(reader(bytes)), isExpected: () => false };
  },

  async globs() {
    const [{ globMatcher }, { pathFilter }] = await Promise.all([
      load('document/glob.js'),
      load('document/path-filter.js'),
    ]);
    const paths = ['/usr/lib/x86_64-linux-gnu/libexample.so.1.2.3', `elements/${'a'.repeat(60)}.bst`, 'é/😀'];
    return {
      seeds: texts('/usr/lib/**/lib*.so.?', '**/[!a-c][]x^]*.bst', 'elements/{a,b{c,d}}/*a*a', '[😀-😁]\\*'),
      run: (bytes) =>
        [globMatcher, pathFilter]
          .map((make) => make([bytes.toString()]))
          .map((each) => paths.map((name) => each.test(name))),
      isExpected: isDiagnostic,
    };
  },

  tar: (folder) => archives('tar', folder),
  zip: (folder) => archives('zip', folder),
};
