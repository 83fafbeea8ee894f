// The tables of native source kinds. kinds/ has a file for each, and kinds/remote.ts is the simplest to start with.
// docs/contributing.md has the steps for adding a kind.
import { anitya } from './kinds/anitya.js';
import { tar, zip } from './kinds/archive.js';
import { cargo } from './kinds/cargo.js';
import { cargo2 } from './kinds/cargo2.js';
import { cpan } from './kinds/cpan.js';
import { docker } from './kinds/docker.js';
import { genCargoLock } from './kinds/gen-cargo-lock.js';
import { gitModule } from './kinds/git-module.js';
import { gitRepo } from './kinds/git-repo.js';
import { gitTag } from './kinds/git-tag.js';
import { git } from './kinds/git.js';
import { goModule } from './kinds/go-module.js';
import { local } from './kinds/local.js';
import { ostree } from './kinds/ostree.js';
import { patchQueue } from './kinds/patch-queue.js';
import { patch } from './kinds/patch.js';
import { pip } from './kinds/pip.js';
import { pypi } from './kinds/pypi.js';
import { remote } from './kinds/remote.js';
import type { SourceKind } from './source.js';

/** The kinds that every project has. */
export const CORE_SOURCE_KINDS = new Map<string, SourceKind>(Object.entries({ local, remote, tar }));

/** Native versions of Python plugins, which a project has to declare. */
export const PLUGIN_SOURCE_KINDS = new Map<string, SourceKind>(
  Object.entries({
    anitya,
    cargo,
    cargo2,
    cpan,
    docker,
    gen_cargo_lock: genCargoLock,
    git,
    git_module: gitModule,
    git_repo: gitRepo,
    git_tag: gitTag,
    go_module: goModule,
    ostree,
    patch,
    patch_queue: patchQueue,
    pip,
    pypi,
    zip,
  }),
);
