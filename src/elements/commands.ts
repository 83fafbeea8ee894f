import type { Scalar } from '../document/nodes.js';
import type { Command, Environment } from '../sandbox/sandbox.js';

/**
 * Makes a sandbox command from a command in an element's `config`. As in `bst`, a newline is appended, which matters if
 * the last character is a backslash.
 */
export function commandOf(origin: Scalar, environment: Environment): Command {
  return { text: `${origin.text}\n`, environment, origin };
}
