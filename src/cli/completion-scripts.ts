/** The hidden command that the scripts call, with the words up to the cursor. It prints a candidate on each line. */
export const COMPLETE = '__complete';

/** The script for each shell. If Compositor has no candidate, the script completes file names. */
export const COMPLETION_SCRIPTS: Readonly<Record<string, string>> = {
  // COMP_WORDS would be cut at each colon and equals sign.
  bash: `_compositor() {
  local words candidate
  read -a words <<<"\${COMP_LINE:0:COMP_POINT}."
  words[\${#words[@]}-1]=\${words[\${#words[@]}-1]%.}
  COMPREPLY=()
  while IFS= read -r candidate; do
    COMPREPLY+=("$(printf %q "$candidate")")
  done < <(compositor ${COMPLETE} -- "\${words[@]:1}" 2>/dev/null)
}
complete -o default -F _compositor compositor`,

  zsh: `_compositor() {
  local -a candidates
  candidates=(\${(f)"$(compositor ${COMPLETE} -- "\${(@Q)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#candidates )); then compadd -a candidates; else _files; fi
}
compdef _compositor compositor`,

  fish: `function __compositor_candidates
  set -l current (commandline -ct | string unescape)
  compositor ${COMPLETE} -- (commandline -opc)[2..-1] "$current" 2>/dev/null
end
complete -c compositor -f -n 'count (__compositor_candidates) >/dev/null' -a '(__compositor_candidates)'`,
};
