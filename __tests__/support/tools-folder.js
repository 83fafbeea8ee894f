// This module has no Jest hooks, so that scripts can import it too.
import os from 'node:os';
import path from 'node:path';

/** The folder that scripts/install-test-tools installs into. */
export const TOOLS = path.join(process.env.XDG_CACHE_HOME || path.join(os.homedir(), '.cache'), 'compositor-dev');
