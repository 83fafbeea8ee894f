import { mappingOf } from '../document/nodes.js';

/** The split rules for a folder and everything below it. */
const recursive = (folder: string) => [folder, `${folder}/**`];
/** The split rules for a folder and its direct children. */
const shallow = (folder: string) => [folder, `${folder}/*`];

/** The defaults that project.conf is composed onto. The values enter cache keys, so they must equal BuildStream's. */
export const PROJECT_DEFAULTS = mappingOf({
  variables: {
    prefix: '/usr',
    exec_prefix: '%{prefix}',
    bindir: '%{exec_prefix}/bin',
    sbindir: '%{exec_prefix}/sbin',
    libexecdir: '%{exec_prefix}/libexec',
    datadir: '%{prefix}/share',
    sysconfdir: '/etc',
    sharedstatedir: '%{prefix}/com',
    localstatedir: '/var',
    lib: 'lib',
    libdir: '%{prefix}/%{lib}',
    debugdir: '%{libdir}/debug',
    includedir: '%{prefix}/include',
    docdir: '%{datadir}/doc',
    infodir: '%{datadir}/info',
    mandir: '%{datadir}/man',
    'build-root': '/buildstream/%{project-name}/%{element-name}',
    'conf-root': '.',
    'install-root': '/buildstream-install',
    'strip-binaries': '',
  },
  environment: {
    PATH: '/usr/bin:/bin:/usr/sbin:/sbin',
    SHELL: '/bin/sh',
    TERM: 'dumb',
    USER: 'tomjon',
    USERNAME: 'tomjon',
    LOGNAME: 'tomjon',
    LC_ALL: 'C',
    HOME: '/tmp',
    TZ: 'UTC',
    SOURCE_DATE_EPOCH: '1321009871',
  },
  'environment-nocache': [],
  sandbox: {},
  'split-rules': {
    runtime: [...['%{bindir}', '%{sbindir}', '%{libexecdir}'].flatMap(shallow), '%{libdir}/lib*.so*'],
    devel: [
      ...recursive('%{includedir}'),
      '%{libdir}/lib*.a',
      '%{libdir}/lib*.la',
      '%{libdir}/pkgconfig/*.pc',
      '%{datadir}/pkgconfig/*.pc',
      '%{datadir}/aclocal/*.m4',
    ],
    debug: recursive('%{debugdir}'),
    doc: ['%{docdir}', '%{infodir}', '%{mandir}'].flatMap(recursive),
    locale: ['%{datadir}/locale', '%{datadir}/i18n', '%{datadir}/zoneinfo'].flatMap(recursive),
  },
  shell: { command: ['sh', '-i'] },
  defaults: { targets: [] },
});
