import { mappingOf } from '../../src/document/nodes.js';
import { packageOf, packageUrlOf } from '../../src/publish/package-url.js';

const HASH = 'ab'.repeat(32);
const file = (kind, url, guess) => ({
  kind,
  url,
  medium: 'remote-file',
  version: HASH,
  ...(guess && { 'version-guess': guess }),
});
const commit = (kind, url) => ({ kind, url, medium: 'git', version: 'c0ffee' });

test.each([
  [file('cargo2', 'https://h.example/crates/a-b/a-b-1.0.0-rc.1.crate', '1.0.0-rc.1'), {}, 'pkg:cargo/a-b@1.0.0-rc.1'],
  [
    file('pypi', 'https://h.example/p/Foo_Bar-2.1.post1.tar.gz', '2.1'),
    { name: 'Foo_Bar' },
    'pkg:pypi/foo-bar@2.1.post1',
  ],
  [
    { kind: 'pip', url: 'x', medium: 'pypi', version: '3', 'extra-data': { 'package-name': 'six' } },
    {},
    'pkg:pypi/six@3',
  ],
  [
    file('cpan', 'https://h.example/authors/id/T/TO/TODDR/XML-Parser-2.47.tar.gz'),
    {},
    'pkg:cpan/TODDR/XML-Parser@2.47',
  ],
  [
    commit('go_module', 'https://h.example/x.git'),
    { module: 'h.example/a/b', ref: { 'go-version': 'v1.2.3' } },
    'pkg:golang/h.example/a/b@v1.2.3',
  ],
  [commit('git_repo', 'https://github.com/Owner/Name.git'), {}, 'pkg:github/owner/name@c0ffee'],
  [
    commit('git', 'https://h.example/a.git'),
    {},
    'pkg:generic/a@c0ffee?vcs_url=git%2Bhttps%3A%2F%2Fh.example%2Fa.git%40c0ffee',
  ],
  [
    file('tar', 'https://h.example/zlib-1.3.tar.xz', '1.3'),
    {},
    `pkg:generic/zlib@1.3?checksum=sha256%3A${HASH}&download_url=https%3A%2F%2Fh.example%2Fzlib-1.3.tar.xz`,
  ],
  [
    {
      kind: 'docker',
      url: 'https://h.example',
      medium: 'oci-image',
      version: `sha256:${HASH}`,
      'extra-data': { 'image-name': 'a/b' },
    },
    {},
    `pkg:oci/b@sha256:${HASH}?repository_url=h.example%2Fa%2Fb`,
  ],
])('the source %j', (record, declaration, expected) => {
  expect(packageUrlOf(packageOf(mappingOf(record), { declaration: mappingOf(declaration) }, true))).toBe(expected);
});

test('an archive at an address that others cannot use has none', () => {
  expect(packageOf(mappingOf(file('tar', 'file:///a-1.tar')), {}, false)).toBeUndefined();
});
