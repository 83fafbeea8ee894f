// Has V8 parse each module of a bundle once, which shortens the start of a command by about a tenth.
//
// V8 skims a function when it loads the file, and parses it again at the first call. It compiles the function at once only
// if it is written `(function`. webpack writes each module as an arrow function, and the minifier drops the parentheses.
// So a module is passed to a made-up function while it is minified, and that function's name is then blanked out.
const MARKER = '$EAGER';
const MODULE_START = /^\/\*\*\*\/ \((?:\(([\w, ]*)\) =>|function\(([\w, ]*)\)) \{$/gm;

/** Marks each module in webpack's output. Every line keeps its number, so the source map stays right. */
export function markModules(source) {
  if (source.includes(MARKER)) throw new Error(`the bundled code uses ${MARKER}, so choose another marker`);
  return source.replace(MODULE_START, (_, ofArrow, ofFunction) => `${MARKER}(function(${ofArrow ?? ofFunction}) {`);
}

/** Removes the marks from minified code. Every character keeps its column. */
export function unmarkModules(code) {
  return code.replaceAll(MARKER, ' '.repeat(MARKER.length));
}
