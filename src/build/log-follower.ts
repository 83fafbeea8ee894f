import fs from 'node:fs';
import { LineSplitter } from './failures/log-lines.js';

const POLL_MS = 200;
const CHUNK_BYTES = 2 ** 18;

/** Passes on the lines that are appended to a file. The returned function passes on the rest, and stops. */
export function followLog(file: string, onLines: (lines: readonly string[]) => void): () => void {
  const [descriptor, splitter, chunk] = [fs.openSync(file, 'r'), new LineSplitter(), Buffer.allocUnsafe(CHUNK_BYTES)];
  const pass = (lines: readonly string[]) => {
    if (lines.length > 0) onLines(lines);
  };
  let position = 0;
  function catchUp(): void {
    // A build may write faster than this reads, so each turn ends at the size that the file had at its start.
    const { size } = fs.fstatSync(descriptor);
    for (
      let count;
      position < size && (count = fs.readSync(descriptor, chunk, 0, CHUNK_BYTES, position)) > 0;
      position += count
    )
      pass(splitter.push(chunk.subarray(0, count)));
  }
  const timer = setInterval(catchUp, POLL_MS);
  return () => {
    clearInterval(timer);
    catchUp();
    pass(splitter.end());
    fs.closeSync(descriptor);
  };
}
