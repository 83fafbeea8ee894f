import type { PlainMapping } from '../document/nodes.js';

type Steps = Partial<Record<'configure' | 'build' | 'install', readonly string[]>>;

function buildSystem(variables: PlainMapping, steps: Steps, jobsVariable?: readonly [string, string]): PlainMapping {
  const commands = Object.entries({ configure: [], build: [], install: [], ...steps, strip: ['%{strip-binaries}'] });
  return {
    variables,
    config: Object.fromEntries(commands.map(([step, list]) => [`${step}-commands`, list])),
    // The number of jobs differs between machines, and must stay out of keys.
    ...(jobsVariable && { environment: Object.fromEntries([jobsVariable]), 'environment-nocache': [jobsVariable[0]] }),
  };
}

const MAKE_JOBS = ['MAKEFLAGS', '-j%{max-jobs}'] as const;
const JOBS = ['JOBS', '%{max-jobs}'] as const;
const MAKE_STEPS = { build: ['%{make}'], install: ['%{make-install}'] };
const MAKE = {
  'make-args': '',
  'make-install-args': '%{make-args} DESTDIR="%{install-root}" install',
  make: 'make %{make-args}',
  'make-install': 'make -j1 %{make-install-args}',
};

const flagsFor = (folders: string) =>
  folders
    .split(' ')
    .map((folder) => `--${folder}="%{${folder}}"`)
    .join(' ');
const COMMON_FOLDERS =
  'prefix bindir sbindir libdir libexecdir includedir datadir mandir infodir sysconfdir localstatedir';

/**
 * Compositor's own defaults for the build system kinds. They apply when a project has no plugin file for the kind: in
 * the older format, or when the pip package is not installed. Projects tune them with the usual variables, such as
 * `conf-local`.
 */
export const BUILD_SYSTEMS = new Map<string, PlainMapping>(
  Object.entries({
    make: buildSystem({ ...MAKE, 'make-args': 'PREFIX="%{prefix}"' }, MAKE_STEPS, MAKE_JOBS),
    autotools: buildSystem(
      {
        ...MAKE,
        'conf-cmd': '%{conf-root}/configure',
        'conf-global': '',
        'conf-local': '',
        'conf-extra': '',
        'conf-args': `${flagsFor(COMMON_FOLDERS)} %{conf-global} %{conf-local} %{conf-extra}`,
        autogen: [
          'export NOCONFIGURE=1',
          'for script in autogen autogen.sh bootstrap bootstrap.sh; do',
          '  if [ ! -x "%{conf-cmd}" ] && [ -f "%{conf-root}/$script" ]; then "%{conf-root}/$script"; fi',
          'done',
          '[ -x "%{conf-cmd}" ] || autoreconf --force --install "%{conf-root}"',
        ].join('\n'),
        configure: '%{conf-cmd} %{conf-args}',
      },
      { configure: ['%{autogen}', '%{configure}'], ...MAKE_STEPS },
      MAKE_JOBS,
    ),
    cmake: buildSystem(
      {
        'build-dir': '_build',
        generator: 'Ninja',
        'cmake-global': '',
        'cmake-local': '',
        'cmake-extra': '',
        'cmake-args':
          '-DCMAKE_INSTALL_PREFIX="%{prefix}" -DCMAKE_INSTALL_LIBDIR="%{lib}" %{cmake-global} %{cmake-local} %{cmake-extra}',
        cmake: 'cmake -S "%{conf-root}" -B "%{build-dir}" -G "%{generator}" %{cmake-args}',
        make: 'cmake --build "%{build-dir}" --parallel "$JOBS"',
        'make-install': 'DESTDIR="%{install-root}" cmake --build "%{build-dir}" --target install',
      },
      { configure: ['%{cmake}'], ...MAKE_STEPS },
      JOBS,
    ),
    meson: buildSystem(
      {
        'build-dir': '_build',
        'meson-global': '',
        'meson-local': '',
        'meson-extra': '',
        'meson-args': `${flagsFor(COMMON_FOLDERS)} %{meson-global} %{meson-local} %{meson-extra}`,
        meson: 'meson setup "%{build-dir}" "%{conf-root}" %{meson-args}',
        'meson-build': 'ninja -C "%{build-dir}" -j "$JOBS"',
        'meson-install': 'DESTDIR="%{install-root}" ninja -C "%{build-dir}" install',
      },
      { configure: ['%{meson}'], build: ['%{meson-build}'], install: ['%{meson-install}'] },
      JOBS,
    ),
    qmake: buildSystem(
      {
        ...MAKE,
        'make-install-args': '%{make-args} INSTALL_ROOT="%{install-root}" install',
        qmake: 'qmake -makefile "%{conf-root}"',
      },
      { configure: ['%{qmake}'], ...MAKE_STEPS },
      MAKE_JOBS,
    ),
    makemaker: buildSystem(
      { ...MAKE, configure: 'perl Makefile.PL PREFIX="%{prefix}"' },
      { configure: ['%{configure}'], ...MAKE_STEPS },
    ),
    modulebuild: buildSystem(
      {
        configure: 'perl Build.PL --prefix "%{prefix}"',
        'perl-build': 'perl Build',
        'perl-install': 'perl Build install --destdir "%{install-root}"',
      },
      { configure: ['%{configure}'], build: ['%{perl-build}'], install: ['%{perl-install}'] },
    ),
    distutils: setupPy(),
    setuptools: setupPy(),
    pip: buildSystem(
      { pip: 'pip' },
      { install: ['%{pip} install --no-deps --root "%{install-root}" --prefix "%{prefix}" "%{conf-root}"'] },
    ),
  }),
);

function setupPy(): PlainMapping {
  const variables = {
    python: 'python3',
    'install-args': '--root "%{install-root}" --prefix "%{prefix}"',
    'python-build': '%{python} "%{conf-root}/setup.py" build',
    'python-install': '%{python} "%{conf-root}/setup.py" install %{install-args}',
  };
  return buildSystem(variables, { build: ['%{python-build}'], install: ['%{python-install}'] });
}
