import { Tree } from '../../store/tree.js';
import type { ElementKind } from '../kind.js';

/** Gives a group of elements one name. A stack has no files of its own. */
export const stack: ElementKind = {
  forbids: ['sources'],

  configure({ dependencies, document }) {
    const partial = dependencies.find(({ build, runtime }) => build !== runtime);
    if (partial) {
      throw document.error(
        'stack-requires-build-and-run',
        `a stack needs ${partial.path} at both build and run time`,
        'list it under `depends`, without a `type`',
      );
    }
    return {
      key: 1,
      runsCommands: false,
      readsNoFiles: true,
      unkeyedInputs: {},
      assemble: () => ({ files: Tree.EMPTY }),
    };
  },
};
