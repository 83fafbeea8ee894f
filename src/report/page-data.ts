// Collects the data that the HTML report shows. The script in src/page renders it.
import { traitReports } from '../assets/description.js';
import type { ProjectCompositor } from '../assets/project/compositor.js';
import { PROJECT, type Run } from '../assets/project/run.js';
import type { Diagnostic } from '../diagnostics/diagnostic.js';
import { formatBytes, formatSeconds } from '../diagnostics/wording.js';
import { getOrCreate } from '../host/collections.js';
import { Owners } from '../image/owners.js';
import type { PageAsset, PageData, PageFile, PageFinding, PageImage } from '../page/data.js';
import type { Artifact } from '../store/artifact.js';
import { walkTree } from '../store/tree-paths.js';
import { sizeOf } from '../store/tree.js';
import { failedLogsOf } from './failed-logs.js';
import type { ElementReport, Report } from './report.js';
import {
  cacheLine,
  extentOf,
  isGreen,
  positionOf,
  publishedLines,
  STATUS_WORDS,
  tallyOf,
  unsavedLines,
  valueText,
  verdictOf,
} from './text.js';

/** The limit on listed files, for all images together. It keeps the page at a few megabytes. */
const MAX_FILES = 50_000;
/**
 * These traits and fields would run git for each element, or reveal the machine's paths. The `image` trait is left out
 * because images have their own chart.
 */
const LEFT_OUT = { traits: ['last-change', 'git', 'usage', 'file-system', 'file', 'image'], fields: ['path'] };
const FIELD_LABELS: Readonly<Record<string, string>> = { seconds: 'time', bytes: 'size' };

export async function pageDataOf(report: Report, compositor: ProjectCompositor): Promise<PageData> {
  const critical = new Set(report.criticalPath?.elements);
  let filesLeft = MAX_FILES;
  const images = report.elements.filter(({ kind, bytes }) => kind === 'compose' && bytes !== undefined);
  return {
    title: report.project ?? 'Compositor',
    isSuccess: isGreen(report),
    verdict: report.command === 'report' ? undefined : `${verdictOf(report)} in ${formatSeconds(report.seconds)}`,
    tally: tallyOf(report),
    notes: [
      ...report.composites.map(({ element, folder }) => `${element} comes from ${folder}`),
      ...report.caches.map(cacheLine),
      ...unsavedLines(report.caches),
      ...publishedLines(report),
    ],
    findings: [...report.errors, ...report.warnings].map(findingOf),
    logs: (await failedLogsOf(report)).map(({ element, lines }) => ({ element, text: lines.join('\n') })),
    criticalPath: report.criticalPath,
    root: await assetOf(PROJECT, compositor, new Set()),
    // Smallest first, so that one large image does not use up the file limit of all the others.
    images: images
      .toSorted((a, b) => (a.bytes ?? 0) - (b.bytes ?? 0))
      .map((image) => {
        const pageImage = imageOf(image, compositor.run, filesLeft);
        filesLeft -= pageImage.files.length;
        return pageImage;
      }),
    spans: report.elements.flatMap(({ name, status, spans = [] }) =>
      spans.map((span) => ({ ...span, element: name, isCritical: critical.has(name), hasFailed: status === 'failed' })),
    ),
  };
}

function findingOf(diagnostic: Diagnostic): PageFinding {
  const { severity, code, message, hint, cause, element, file } = diagnostic;
  return {
    severity,
    code,
    message,
    hint,
    cause: cause?.message,
    extent: extentOf(diagnostic),
    details: cause?.lines ?? diagnostic.details,
    element,
    place: file === undefined ? undefined : positionOf(diagnostic, file),
  };
}

async function assetOf(identifier: string, compositor: ProjectCompositor, seen: Set<string>): Promise<PageAsset> {
  const asset = await compositor.get(identifier);
  seen.add(identifier);
  const children: PageAsset[] = [];
  // Skip the paths in artifacts, which are too many to load as assets. `filesOf` lists the files of images.
  for (const child of (await asset.children()).filter((each) => !each.startsWith(`${identifier}!`)))
    if (!seen.has(child) && (await (await compositor.get(child)).isVisible()))
      children.push(await assetOf(child, compositor, seen));
  const traits = await traitReports(
    asset,
    asset.traitNames().filter((name) => !LEFT_OUT.traits.includes(name)),
  );
  return {
    identifier,
    label: await asset.label(),
    icon: await asset.icon(),
    statusIcons: await asset.statusIcons(),
    traits: traits.map(({ name, info, data }) => ({ name, info, fields: fieldsOf(data, compositor.isBuiltIn(name)) })),
    children,
  };
}

function fieldsOf(data: Readonly<Record<string, unknown>>, isBuiltIn: boolean): PageAsset['traits'][number]['fields'] {
  const format = (key: string, value: unknown) => {
    if (isBuiltIn && typeof value === 'number') return key === 'bytes' ? formatBytes(value) : formatSeconds(value);
    if (isBuiltIn && key === 'status') return STATUS_WORDS[value as keyof typeof STATUS_WORDS];
    const isRecord = isBuiltIn && typeof value === 'object' && value !== null;
    return isRecord
      ? Object.entries(value)
          .map(([name, each]) => `${name}: ${valueText(each)}`)
          .join('\n')
      : valueText(value);
  };
  return Object.entries(data)
    .filter(([key]) => !(isBuiltIn && LEFT_OUT.fields.includes(key)))
    .map(([key, value]) => ({
      key: (isBuiltIn ? FIELD_LABELS[key] : undefined) ?? key,
      values: [value]
        .flat()
        .map((each) => format(key, each))
        .filter(Boolean),
    }))
    .filter(({ values }) => values.length > 0);
}

function imageOf({ name, bytes = 0, parts, domains = [] }: ElementReport, run: Run, filesLeft: number): PageImage {
  const artifact = run.artifactOf(run.element(name));
  const files = artifact ? filesOf(artifact, run) : [];
  return {
    name,
    bytes,
    parts: parts ?? partsOf(files, name),
    domains,
    files: files.length <= filesLeft ? files : [],
    fileCount: files.length,
  };
}

/**
 * Lists an image's files. Their elements and domains are included only if all of the image's dependencies are stored.
 */
function filesOf(artifact: Artifact, run: Run): PageFile[] {
  const owners = new Owners(artifact, run.store);
  return [...walkTree(artifact.files, '/')].flatMap(([path, entry]): PageFile[] => {
    if (entry.type === 'directory') return [];
    const { element, domain } = owners.of(path, entry);
    return [
      [
        path,
        entry.type === 'symlink' ? entry.target : sizeOf(entry),
        ...(owners.missingDependencies.length === 0 ? ([run.nameOf(element), domain] as const) : ([] as const)),
      ],
    ];
  });
}

function partsOf(files: readonly PageFile[], image: string): PageImage['parts'] {
  const parts = new Map<string, { element: string; domain: string; files: number; bytes: number }>();
  for (const [, size, element = image, domain = '(unknown)'] of files) {
    const part = getOrCreate(parts, `${element}\0${domain}`, () => ({ element, domain, files: 0, bytes: 0 }));
    part.files++;
    part.bytes += typeof size === 'number' ? size : 0;
  }
  return [...parts.values()];
}
