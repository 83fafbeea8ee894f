/** Compositor's version. A test keeps it equal to the version in package.json. */
export const VERSION = '0.1.0';

/** The release of BuildStream whose keys and commands Compositor is checked against. */
export const BST_VERSION = '2.8.1';
