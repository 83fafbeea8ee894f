import { counted, isVerbatim } from '../diagnostics/wording.js';
import type { PageData, PageFinding } from './data.js';
import { h, panel, prose } from './dom.js';

const MAX_EXPANDED = 5;

export function findingsPanel(findings: readonly PageFinding[]): HTMLElement | false {
  const serious = findings.filter(({ severity }) => severity !== 'notice').slice(0, MAX_EXPANDED);
  const rest = findings.filter((each) => !serious.includes(each));
  const title = serious.length > 0 ? `${rest.length} more` : counted(rest.length, 'notice');
  return (
    findings.length > 0 &&
    panel(
      'Findings',
      serious.map(findingView),
      rest.length > 0 && h('details', {}, h('summary', {}, title), rest.map(findingView)),
    )
  );
}

export function findingView({
  severity,
  code,
  message,
  place,
  hint,
  cause,
  extent,
  details = [],
}: PageFinding): HTMLElement {
  return h(
    'article',
    { class: `finding ${severity}` },
    h('p', {}, h('b', {}, `${severity}: ${code}`), place && h('code', {}, place)),
    h('p', {}, isVerbatim(code) ? message : prose(message)),
    cause && h('p', {}, 'Cause: ', h('code', {}, cause)),
    details.length > 0 && h('pre', { tabindex: 0 }, details.join('\n')),
    extent && h('p', { class: 'muted' }, extent),
    hint && h('p', { class: 'muted' }, prose(`Hint: ${hint}`)),
  );
}

export function logsPanel(logs: PageData['logs']): HTMLElement | false {
  const logView = ({ element, text }: PageData['logs'][number]) =>
    h('details', {}, h('summary', {}, h('code', {}, element)), h('pre', { class: 'log', tabindex: 0 }, text));
  return logs.length > 0 && panel('Logs of failed builds', logs.map(logView));
}
