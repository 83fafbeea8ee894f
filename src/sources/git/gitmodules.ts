const SECTION = /^\[(.+)\]/;
const SETTING = /^(.*?)\s*[=:]\s*(.*)$/;

/**
 * Returns the `path` and `url` of each submodule in a `.gitmodules`. The Python plugins read it as an INI file, unlike
 * git: quotes and trailing comments are part of the value. A submodule that they miss stays empty, and must stay empty
 * here too, because equal keys need equal files.
 */
export function parseGitmodules(text: string): { path: string; url: string }[] {
  const sections = new Map<string, Map<string, string>>();
  let settings: Map<string, string> | undefined;
  for (const line of text.split(/\r\n?|\n/).map((each) => each.trim())) {
    const [name, setting] = [SECTION.exec(line)?.[1], /^[#;]/.test(line) ? null : SETTING.exec(line)];
    if (name !== undefined) sections.set(name, (settings = sections.get(name) ?? new Map<string, string>()));
    else if (setting) settings?.set(setting[1]?.toLowerCase() ?? '', setting[2] ?? '');
  }
  return [...sections].flatMap(([name, own]) => {
    const [path, url] = ['path', 'url'].map((key) => own.get(key) ?? sections.get('DEFAULT')?.get(key));
    return /^submodule ".*"/.test(name) && path && url ? { path, url } : [];
  });
}
