name: Compositor
description: Builds, composes, caches and reports a BuildStream project, with no container and no cache server.
branding:
  icon: layers
  color: blue

inputs:
  command:
    description: '`build`, `check` to apply the rules, `affected` to say what a change rebuilds, `track` to propose new refs, `plan` to split a build into shards, or `publish-index` to join images of several architectures.'
    default: build
  directory:
    description: The folder with project.conf, relative to the workspace.
    default: .
  targets:
    description: Element names or wildcards, separated by spaces or lines, or a JSON list. By default the project's default targets.
    default: ''
  deps:
    description: Which dependencies of the targets must be there afterwards, one of `run` (the default), `none`, `build` and `all`.
    default: ''
  options:
    description: Project options, one `NAME=VALUE` on each line.
    default: ''
  config:
    description: A user configuration file in the format of `bst`.
    default: ''
  base:
    description: The commit to compare with. By default the one that the event starts from.
    default: ''
  only-affected:
    description: Whether to build only the targets that are affected since the base.
    default: 'false'
  comment:
    description: '`true`, or a name for each job of a matrix, to keep one comment on the pull request up to date.'
    default: 'false'
  all-options:
    description: Whether `check` tries each other value of each option too.
    default: 'false'
  only-new:
    description: Whether `check` fails only for errors that the base does not have.
    default: 'false'
  sarif:
    description: A file that `check` writes its findings to, for code scanning.
    default: ''
  track-branch:
    description: The branch that `track` proposes new refs on. It is written over.
    default: compositor/track
  shards:
    description: The most jobs that `plan` puts in a stage.
    default: '4'
  stages:
    description: The most stages that `plan` makes.
    default: '8'
  job-start:
    description: What `plan` counts for starting a job.
    default: 60s
  planned:
    description: The output `stages` of an earlier plan. The summary then says how far each shard got.
    default: ''
  time-budget:
    description: A time such as `5h`. No build starts that would end later.
    default: ''
  sandbox:
    description: The sandbox that builds, one of `auto` (BuildBox for scripts and for `remote-apis-socket`), `native` and `buildbox`.
    default: auto
  remote-execution:
    description: A server of the Remote Execution API to build on, written like an artifact remote.
    default: ''
  platform-properties:
    description: What its workers must have, one `NAME=VALUE` on each line.
    default: ''
  queue-timeout:
    description: How long a job may wait for a worker there. By default 30m.
    default: ''
  composites:
    description: The mapping of `composites.yml`, in place of that file. Its folders are relative to the workspace.
    default: ''
  early-cutoff:
    description: Whether a build is skipped if an earlier one had the same inputs, whatever its key was.
    default: 'true'
  share-composites:
    description: Whether what was built with a composite may be cached, pushed and published.
    default: 'false'
  traits:
    description: A folder of your own traits, or their JSON configuration. By default the project's `traits.json`.
    default: ''
  trust-project-code:
    description: Whether the project's traits and plugins may run. By default not under `pull_request_target` and `workflow_run`.
    default: ''
  python-plugins:
    description: When the project's Python plugins run, one of `auto` (where Compositor has no checked version), `always` and `never`.
    default: auto
  summary:
    description: When to write the job summary, one of `always`, `on-failure` and `never`.
    default: always
  page:
    description: '`true` or a name, to upload the report as an HTML page in a workflow artifact.'
    default: 'false'
  on-error:
    description: What a failure does to the other builds, one of `quit` (the default), `continue` and `terminate`.
    default: ''
  element-timeout:
    description: The time after which one element's build is ended, such as `45m`. By default there is none.
    default: ''
  cache:
    description: How to use the Actions cache, one of `read-write`, `read-only` and `off`.
    default: read-write
  cache-budget:
    description: The most that this branch keeps in the Actions cache, such as `3G`. By default 6G, and 1G for a pull request.
    default: ''
  cache-registry:
    description: A repository of an OCI registry to use as a cache, as in `ghcr.io/owner/cache` or `url=ADDRESS,push=false`. Pull requests only read it.
    default: ''
  network-timeout:
    description: How long a transfer may stand still, such as `2m`. By default 60s.
    default: ''
  artifact-remote:
    description: BuildStream artifact caches, one on each line, as an address or as in `url=ADDRESS,push=false`.
    default: ''
  source-remote:
    description: BuildStream source caches, written in the same way.
    default: ''
  project-remotes:
    description: Whether to use the caches that project.conf files name.
    default: 'true'
  remote-access-token:
    description: A bearer token for `artifact-remote`, `source-remote` and `remote-execution`.
    default: ''
  remote-server-cert:
    description: The certificate to trust for them, as PEM text.
    default: ''
  remote-client-cert:
    description: A client certificate for them, as PEM text.
    default: ''
  remote-client-key:
    description: Its key, as PEM text.
    default: ''
  publish:
    description: The element to publish. By default the one target.
    default: ''
  publish-folder:
    description: A folder to write its files to.
    default: ''
  publish-tar:
    description: A tar file to write, compressed as its ending says.
    default: ''
  publish-artifact:
    description: The name of a workflow artifact to upload.
    default: ''
  publish-release:
    description: The tag of a release to attach a tar file to.
    default: ''
  publish-image:
    description: The names to push an OCI image under, one on each line, as in `registry.example/owner/name:tag`.
    default: ''
  publish-sbom:
    description: A file to write an SPDX document to.
    default: ''
  image-command:
    description: The command that the image runs, one word on each line.
    default: ''
  image-entrypoint:
    description: The image's entry point, one word on each line.
    default: ''
  image-env:
    description: The image's environment, one NAME=VALUE on each line.
    default: ''
  image-user:
    description: The user that a container of the image runs as.
    default: ''
  image-workdir:
    description: The folder that a container of the image starts in.
    default: ''
  image-labels:
    description: The image's labels, one NAME=VALUE on each line.
    default: ''
  image-annotations:
    description: The annotations of the image or the index, one NAME=VALUE on each line.
    default: ''
  image-platform:
    description: The image's platform, as in `linux/arm64`. By default that of the element's sandbox.
    default: ''
  image-layers:
    description: How many layers to cut the image into, along its elements. By default 1.
    default: ''
  image-compression:
    description: How layers are compressed, `gzip` or `zstd`. By default `gzip`.
    default: ''
  image-layout:
    description: The path of an OCI layout in the artifact, to push as it is. `PATH:NAME` picks one of its images.
    default: ''
  attach-sbom:
    description: Whether to attach the SPDX document to the image in its registry.
    default: 'false'
  index-images:
    description: For `publish-index`, the images to join, one on each line.
    default: ''
  registry-username:
    description: The login for the registry of `publish-image` and of `cache-registry`. If there are several registries, it is for that of the first image.
    default: ''
  registry-password:
    description: Its password or token.
    default: ''
  github-token:
    description: The token for `comment`, `track`, `publish-release`, and images or a `cache-registry` on ghcr.io.
    default: ${{ github.token }}

outputs:
  report:
    description: The path of the JSON report. It is set after a failure too.
  page:
    description: The path of the HTML page, if the input `page` asks for one.
  logs:
    description: A folder with the whole log of each build that failed, if one did.
  affected:
    description: The elements that are new or have another key than at the base, as a JSON list.
  affected-targets:
    description: The targets among them or above them, as a JSON list for a matrix.
  any-affected:
    description: Whether there are any, as `true` or `false`.
  pull-request:
    description: The address of the pull request that `track` opened or updated.
  stages:
    description: The stages of `plan` as JSON. Each is a list of shards for a matrix, and each shard has `elements`.
  left:
    description: The elements that a build did not get to, as a JSON list.
  key:
    description: The cache key of the published element.
  digest:
    description: The digest of the published files, as `hash/size`.
  location:
    description: Where they were published, one place on each line.
  image-name:
    description: The first image's repository, without a tag.
  image-digest:
    description: The digest of the image or the index, as `sha256:...`.

runs:
  using: node24
  main: dist/action/index.js
  post: dist/action/post.js
