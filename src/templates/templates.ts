// The projects and the workflow that `compositor init --template` writes. Each project builds and runs unchanged.
// Start with `PROJECT_TEMPLATES`. host-base.ts collects the host's files for the `minimal` template.
import { hostBaseFiles } from './host-base.js';
import type { TemplateName } from './names.js';

export type TemplateFile = string | { readonly copyOf: string } | { readonly linkTo: string };

export interface ProjectTemplate {
  /** The text of project.conf after the name, the version and the element path. */
  readonly conf: string;
  /** The text of each element, by its name in the element folder. */
  readonly elements: Readonly<Record<string, string>>;
  /** Returns the other files, by their paths in the project. */
  files(): Readonly<Record<string, TemplateFile>>;
}

const DEFAULT_TARGETS = `defaults:
  targets:
  - image.bst
`;

const IMAGE = `kind: compose
description: The program and only what it needs to run.

build-depends:
- hello.bst

config:
  exclude: [debug, devel, doc]
`;

const minimal: ProjectTemplate = {
  conf: DEFAULT_TARGETS,
  elements: {
    'base.bst': `kind: import
description: |
  A shell and a few commands, which "compositor init" has copied from the machine that it ran on.
  They keep their own licences. Replace them with a base of your choice before you publish an image.

sources:
- kind: local
  path: files/base
`,
    'hello.bst': `kind: manual
description: A program that is built by shell commands.

depends:
- base.bst

sources:
- kind: local
  path: files/hello

config:
  build-commands:
  - sed 's/@PROJECT@/%{project-name}/' hello.in >hello
  - chmod +x hello
  install-commands:
  - mkdir -p "%{install-root}%{bindir}"
  - cp hello "%{install-root}%{bindir}/"
`,
    'image.bst': IMAGE,
  },
  files: () => ({ ...hostBaseFiles('files/base'), 'files/hello/hello.in': '#!/bin/sh\necho "Hello from @PROJECT@"\n' }),
};

const freedesktopSdk: ProjectTemplate = {
  conf: `options:
  arch:
    type: arch
    description: The architecture to build for
    variable: arch
    values: [x86_64, aarch64]

aliases:
  gitlab: https://gitlab.com/

# bst needs this package installed. Compositor has the kind built in.
plugins:
- origin: pip
  package-name: buildstream-plugins
  sources: [git]

${DEFAULT_TARGETS}`,
  elements: {
    'freedesktop-sdk.bst': `kind: junction
description: A compiler and a runtime. Their artifacts come from the SDK's public cache.

sources:
- kind: git
  url: gitlab:freedesktop-sdk/freedesktop-sdk.git
  track: release/25.08
  ref: 8446990f0a549bb1f3ceb654af64fc176b274488

config:
  options:
    target_arch: '%{arch}'
    bootstrap_build_arch: '%{arch}'
`,
    'hello.bst': `kind: manual
description: A program in C.

build-depends:
- freedesktop-sdk.bst:public-stacks/buildsystem-make.bst

depends:
- freedesktop-sdk.bst:public-stacks/runtime-minimal.bst

sources:
- kind: local
  path: files/hello

config:
  build-commands:
  - gcc -O2 -o hello hello.c
  install-commands:
  - install -D hello "%{install-root}%{bindir}/hello"
`,
    'image.bst': IMAGE,
  },
  files: () => ({
    'files/hello/hello.c':
      '#include <stdio.h>\n\nint main(void)\n{\n    puts("Hello from freedesktop-sdk");\n    return 0;\n}\n',
  }),
};

export const PROJECT_TEMPLATES: Readonly<Record<Exclude<TemplateName, 'workflow'>, ProjectTemplate>> = {
  minimal,
  'freedesktop-sdk': freedesktopSdk,
};

/** Returns the text of a GitHub workflow. `directory` is the project's folder in its repository, or '' for the root. */
export function workflowFor(directory: string): string {
  return `# Builds each push to main and each pull request. Replace OWNER with the account that hosts Compositor.
name: Build

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: OWNER/compositor@main
        with:
${directory === '' ? '' : `          directory: ${JSON.stringify(directory)}\n`}          page: true
`;
}
