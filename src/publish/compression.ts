export const COMPRESSIONS = ['gz', 'xz', 'bz2', 'zst'] as const;
export type Compression = (typeof COMPRESSIONS)[number];

const EXTENSIONS: Readonly<Record<Compression, RegExp>> = {
  gz: /\.(gz|tgz|gzip)$/i,
  xz: /\.t?xz$/i,
  bz2: /\.(bz2|tbz2?|bzip2)$/i,
  zst: /\.t?zstd?$/i,
};

/** Returns the compression that a file's extension implies, if any. */
export function compressionOf(file: string): Compression | undefined {
  return COMPRESSIONS.find((each) => EXTENSIONS[each].test(file));
}
